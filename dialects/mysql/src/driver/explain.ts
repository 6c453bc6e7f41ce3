import { type ErrorCode, QuernError } from '@quern/core'
import type { Failure } from '@quern/core/extend'
import type { Statement } from './statements.js'

/** The error of a statement that KILL QUERY stopped. */
export const INTERRUPTED = 1317
const [UNKNOWN_STATEMENT, NEEDS_PREPARING] = [1243, 1615]
const CODES: Readonly<Record<number, ErrorCode>> = {
  1022: 'UNIQUE_VIOLATION',
  1062: 'UNIQUE_VIOLATION',
  1586: 'UNIQUE_VIOLATION',
  1216: 'FOREIGN_KEY_VIOLATION',
  1217: 'FOREIGN_KEY_VIOLATION',
  1451: 'FOREIGN_KEY_VIOLATION',
  1452: 'FOREIGN_KEY_VIOLATION',
  1048: 'NOT_NULL_VIOLATION',
  1364: 'NOT_NULL_VIOLATION',
  3819: 'CHECK_VIOLATION',
  4025: 'CHECK_VIOLATION',
  1213: 'DEADLOCK',
  1020: 'SERIALIZATION_FAILURE',
  1205: 'TIMEOUT',
  1969: 'TIMEOUT',
  3024: 'TIMEOUT',
  1317: 'CANCELLED',
  1153: 'LIMIT_EXCEEDED',
}
/** The server is full or stopping, has ended the session, or could not read the request. */
const ENDING = new Set([1040, 1053, 1152, 1153, 1156, 1158, 1159, 1160, 1161, 1927, 3169])
const DUPLICATE_ENTRY = [1062, 1586]
/** The last quoted text, in any language. */
const KEY = /'((?:[^'.]*\.)?([^']*))'[^']*$/
const CONSTRAINT = /CONSTRAINT ([`"])((?:(?!\1).|\1\1)+)\1|^Check constraint '([^']+)'/

/** The members of `mysql2`'s errors that are used. Only one that the server sent has a `sqlState`. */
interface MysqlError {
  readonly message?: string
  readonly errno?: number
  readonly sqlState?: string
  readonly fatal?: boolean
  /** Quern's own note that the connection answered afterwards. */
  readonly survived?: boolean
}

/** The server's number for an error. */
export function errnoOf(error: unknown): number | undefined {
  return (error as MysqlError).errno
}

/** Whether an error came from the driver or the socket, after which the connection cannot be used. */
export function isFatal(error: unknown): boolean {
  const { sqlState, fatal } = error as MysqlError
  return !(error instanceof QuernError) && (fatal === true || sqlState === undefined)
}

/** Whether a statement was stopped, or ran out of time. */
export function wasWaiting(error: unknown): boolean {
  const code = CODES[errnoOf(error) ?? 0]
  return code === 'CANCELLED' || code === 'TIMEOUT'
}

/** Notes that the session outlived an error: a SIGNAL or a federated table can give the number of one that ends it. */
export function noteSurvival(error: unknown): unknown {
  return endsConnection(error) ? Object.assign(error as Error, { survived: true }) : error
}

function endsConnection(error: unknown): boolean {
  const { errno = 0, message = '', survived } = error as MysqlError
  // MariaDB gives 4031 another meaning.
  return !survived && (isFatal(error) || ENDING.has(errno) || (errno === 4031 && /inactivity/.test(message)))
}

/**
 * Whether a statement did nothing because the server has dropped it, as it does when a pool's owner resets, or could
 * not prepare it again. A routine can fail with the same numbers, after it has written.
 */
export function isStale(error: unknown, { atomic }: Statement, id: number): boolean {
  const { errno, sqlState, message = '' } = error as MysqlError
  if (sqlState !== 'HY000') return false
  if (errno === NEEDS_PREPARING) return atomic && message.includes('re-prepared')
  return errno === UNKNOWN_STATEMENT && message.includes(`(${id})`) && /stmt_(execute|precheck)/.test(message)
}

/** One of `mysql2`'s errors in Quern's terms. */
export function explain(error: unknown): Failure {
  const { errno = 0, message = '' } = error as MysqlError
  if (message === 'Pool is closed.') return { code: 'CLOSED' }
  const code = CODES[errno] ?? (endsConnection(error) ? 'CONNECTION' : 'DATABASE')
  if (!code.endsWith('_VIOLATION')) return { code }
  if (DUPLICATE_ENTRY.includes(errno)) {
    const [, key, constraint] = KEY.exec(message) ?? []
    // The entry may be a stored value, or several values joined.
    if (key !== undefined) return { code, constraint, message: `Duplicate entry for key '${key}'` }
  }
  const [, quote = '', named, check] = CONSTRAINT.exec(message) ?? []
  return { code, constraint: named?.replaceAll(quote + quote, quote) ?? check }
}
