import type { ErrorCode } from '@quern/core'
import type { Failure } from '@quern/core/extend'
import { NO_USAGE } from '../sql/tenancy.js'

const CODES: Readonly<Record<string, ErrorCode>> = {
  '23505': 'UNIQUE_VIOLATION',
  '23503': 'FOREIGN_KEY_VIOLATION',
  '23001': 'FOREIGN_KEY_VIOLATION',
  '23502': 'NOT_NULL_VIOLATION',
  '23514': 'CHECK_VIOLATION',
  '40P01': 'DEADLOCK',
  '25P02': 'TRANSACTION_ABORTED',
  '55P03': 'TIMEOUT',
}

/** The members of `pg`'s errors that are used. Only one that the server sent has a severity. */
interface PgError {
  readonly message?: string
  readonly severity?: string
  readonly code?: string
  readonly constraint?: string
  /** The server's function that raised it, which is the same in every language. */
  readonly routine?: string
  /** Set by `ending`. */
  readonly fatal?: boolean
}

/**
 * Marks the error with which a session ended, or failed to start. Its code does not say so, since a trigger or a
 * foreign table can raise any, and `pg` gives its severity only in the server's language.
 */
export function ending(error: unknown): unknown {
  return error instanceof Error && 'severity' in error ? Object.assign(error, { fatal: true }) : error
}

/** One of `pg`'s errors in Quern's terms. */
export function explain(error: unknown): Failure {
  const { message = '', severity, code = '', constraint, routine, fatal } = error as PgError
  if (severity === undefined) {
    if (message === 'Query read timeout') return { code: 'TIMEOUT' }
    if (message === 'timeout exceeded when trying to connect') return { code: 'POOL_TIMEOUT' }
    return { code: message.startsWith('Cannot use a pool after') ? 'CLOSED' : 'CONNECTION' }
  }
  if (fatal) return { code: 'CONNECTION' }
  // Only its message tells a time limit from another session's cancel. In another language, the first is the likelier.
  if (code === '57014' && routine === 'ProcessInterrupts')
    return { code: message.includes('user request') ? 'CANCELLED' : 'TIMEOUT' }
  if (code === '26000' || code === '42P05') {
    return { code: 'DATABASE', message: `${message}. Behind a pooler such as PgBouncer, connect with prepare: false.` }
  }
  if (code === '0A000' && routine === 'RevalidateCachedQuery') {
    return { code: 'DATABASE', message: `${message}: a table has changed. Run the transaction again.` }
  }
  if (code === '22P02' && message.includes(NO_USAGE)) {
    const schema = message.slice(message.indexOf(NO_USAGE) + NO_USAGE.length).replace(/\s*["»«“”]$/, '')
    return { code: 'DATABASE', message: `The tenant's role has ${NO_USAGE}"${schema}".` }
  }
  if (code === '40001') {
    const level = `The isolation level is the option "isolation", or else the server's default_transaction_isolation.`
    return { code: 'SERIALIZATION_FAILURE', message: `${message}. ${level}` }
  }
  return { code: CODES[code] ?? 'DATABASE', constraint }
}
