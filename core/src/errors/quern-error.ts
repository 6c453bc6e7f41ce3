/** Why a call failed. Codes are stable; messages are not. */
export type ErrorCode =
  | 'MISSING_PARAMETER'
  | 'INVALID_PARAMETER'
  | 'INVALID_STATEMENT'
  | 'LIMIT_EXCEEDED'
  | 'UNSUPPORTED'
  | 'CONFIG'
  | 'CLOSED'
  | 'INVALID_INPUT'
  | 'NO_ROWS'
  | 'TOO_MANY_ROWS'
  | 'MAPPING'
  | 'STALE_VERSION'
  | 'UNIQUE_VIOLATION'
  | 'FOREIGN_KEY_VIOLATION'
  | 'NOT_NULL_VIOLATION'
  | 'CHECK_VIOLATION'
  | 'DEADLOCK'
  | 'SERIALIZATION_FAILURE'
  | 'TRANSACTION_ABORTED'
  | 'COMMIT_UNKNOWN'
  | 'CONNECTION'
  | 'POOL_TIMEOUT'
  | 'TIMEOUT'
  | 'CANCELLED'
  | 'MIGRATION'
  | 'DATABASE'

/** What an error may carry besides its code and message. */
export interface ErrorDetails {
  readonly cause?: unknown
  readonly sql?: string | undefined
  readonly constraint?: string | undefined
}

/**
 * Every failure that Quern reports. Its message and properties hold no password and no parameter value;
 * `cause`, the driver's own error, may.
 */
export class QuernError extends Error {
  override readonly name: string = 'QuernError'
  readonly code: ErrorCode
  /** The statement that failed, where there is one. */
  declare readonly sql?: string
  /** The violated constraint, where the database names one. */
  declare readonly constraint?: string

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause })
    this.code = code
    if (details.sql !== undefined) this.sql = details.sql
    if (details.constraint !== undefined) this.constraint = details.constraint
  }
}
