import { type ErrorCode, QuernError } from '@quern/core'
import type { Failure } from '@quern/core/extend'

/** From this severity the server ends the connection. */
export const FATAL_SEVERITY = 20

interface DriverError extends Error {
  readonly code?: string
  /** The server's number for it. */
  readonly number?: number
  readonly class?: number
  /** Set where the server raised several. */
  readonly errors?: readonly DriverError[]
}

const CONSTRAINT_CONFLICT = 547

const CODES: Readonly<Record<number, ErrorCode>> = {
  201: 'MISSING_PARAMETER',
  233: 'NOT_NULL_VIOLATION',
  515: 'NOT_NULL_VIOLATION',
  550: 'CHECK_VIOLATION',
  1205: 'DEADLOCK',
  1505: 'UNIQUE_VIOLATION',
  2601: 'UNIQUE_VIOLATION',
  2627: 'UNIQUE_VIOLATION',
  3930: 'TRANSACTION_ABORTED',
  3960: 'SERIALIZATION_FAILURE',
  3961: 'SERIALIZATION_FAILURE',
  8145: 'INVALID_PARAMETER',
  41301: 'SERIALIZATION_FAILURE',
  41302: 'SERIALIZATION_FAILURE',
  41305: 'SERIALIZATION_FAILURE',
  41325: 'SERIALIZATION_FAILURE',
}

const DRIVER_CODES: Readonly<Record<string, ErrorCode>> = {
  ECANCEL: 'CANCELLED',
  EPARAM: 'INVALID_PARAMETER',
  ECLOSE: 'CONNECTION',
  ESOCKET: 'CONNECTION',
  EINVALIDSTATE: 'CONNECTION',
}

/** Where the server's messages repeat a stored or bound value. The greedy match takes any quotes inside it too. */
const VALUES: readonly (readonly [numbers: readonly number[], value: RegExp, shown: string])[] = [
  [[1505, 2601, 2627], /\(.*\)/s, '(…)'],
  [[2628], /: '.*'/s, ": '…'"],
  [[244, 245, 248], /'.*'/s, "'…'"],
  [[220, 232], /=.*/s, '= …'],
]

/** Whether the driver says that a request was stopped. */
export function isCancel(error: unknown): boolean {
  return (error as DriverError).code === 'ECANCEL'
}

/** A driver's error in Quern's terms. */
export function explain(thrown: unknown): Failure {
  if (!(thrown instanceof Error)) return { code: 'DATABASE' }
  const outer: DriverError = thrown
  // What Quern's own check of a value throws comes back wrapped.
  for (let cause: unknown = outer; cause instanceof Error; cause = cause.cause) {
    if (cause instanceof QuernError) return { code: cause.code, message: cause.message }
  }
  if (outer.number === undefined && outer.errors?.[0]?.number === undefined) return explainDriver(outer)
  // Later errors tend to follow from the first, but a fatal one decides what becomes of the connection.
  const errors = outer.errors ?? [outer]
  const error = errors.find(isFatal) ?? errors.find((each) => codeOf(each) !== 'DATABASE') ?? (errors[0] as DriverError)
  return { code: codeOf(error), message: withoutValues(error), constraint: constraintOf(error) }
}

function explainDriver(error: DriverError): Failure {
  const known = DRIVER_CODES[error.code ?? '']
  if (known !== undefined) return { code: known }
  if (/^Failed to acquire a connection|^operation timed out for an unknown/.test(error.message))
    return { code: 'POOL_TIMEOUT' }
  if (error instanceof TypeError && error.message.includes('"config')) return { code: 'CONFIG' }
  // The driver's own errors are named 'Error', and a socket's have the system's code.
  const lost = error.constructor.name === 'ConnectionError' || /^E(?!REQUEST)/.test(error.code ?? '')
  return { code: lost ? 'CONNECTION' : 'DATABASE' }
}

function isFatal(error: DriverError): boolean {
  return (error.class ?? 0) >= FATAL_SEVERITY
}

function codeOf(error: DriverError): ErrorCode {
  if (isFatal(error)) return 'CONNECTION'
  if (error.number !== CONSTRAINT_CONFLICT) return CODES[error.number ?? 0] ?? 'DATABASE'
  // The kind of constraint is not translated, and comes before any name.
  return /CHECK|FOREIGN KEY|REFERENCE/.exec(error.message)?.[0] === 'CHECK'
    ? 'CHECK_VIOLATION'
    : 'FOREIGN_KEY_VIOLATION'
}

function withoutValues({ number = 0, message }: DriverError): string {
  const rule = VALUES.find(([numbers]) => numbers.includes(number))
  return rule === undefined ? message : message.replace(rule[1], rule[2])
}

function constraintOf({ number, message }: DriverError): string | undefined {
  if (number === CONSTRAINT_CONFLICT) return /constraint "(.+?)"\. /.exec(message)?.[1]
  return number === 2627 || number === 2601 ? /(?:constraint|index) '(.+?)'\. /.exec(message)?.[1] : undefined
}
