import type { Driver } from '../contract/driver.js'
import { inSource } from '../errors/in-source.js'
import { QuernError } from '../errors/quern-error.js'
import { scrub } from './scrub.js'

/** What is known of the statement that failed. */
export interface FailedStatement {
  readonly sql: string
  readonly values: readonly unknown[]
  readonly source?: string | undefined
}

/** A driver's error as a `QuernError` whose message holds none of the statement's values. */
export function translate(error: unknown, driver: Driver, statement?: FailedStatement): QuernError {
  if (error instanceof QuernError) return error
  const { code, constraint, message: explained } = driver.explain(error)
  let message = explained ?? messageOf(error)
  if (statement !== undefined) message = scrub(message, statement.values, `${statement.sql} ${constraint ?? ''}`)
  return inSource(new QuernError(code, message, { cause: error, sql: statement?.sql, constraint }), statement?.source)
}

/** The text of whatever was thrown. */
export function messageOf(error: unknown): string {
  // A host with several addresses fails with one error for each, and no message of its own.
  if (error instanceof AggregateError && error.message === '') return error.errors.map(messageOf).join('; ')
  return error instanceof Error ? error.message : String(error)
}
