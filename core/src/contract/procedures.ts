import type { ResultSet } from './results.js'
import type { BoundValue, SqlType } from './values.js'

/** One named argument of a call. */
export interface ProcedureArgument {
  /** As the caller wrote it, less any leading `@`: not validated, not quoted. */
  readonly name: string
  readonly direction: 'in' | 'out' | 'inout'
  /** Checked, and ready to be a parameter of `Runner.run`. For `out`, a typed NULL. */
  readonly value: BoundValue
  /** Set for `out` and `inout`. */
  readonly type?: SqlType
}

/** One part of a routine's dotted name. */
export interface NamePart {
  /** With no quotes. */
  readonly text: string
  /** Whether the caller quoted it, so that its letter case is meant. */
  readonly quoted: boolean
}

/** A call of a procedure or function. */
export interface ProcedureCall {
  readonly name: readonly NamePart[]
  readonly kind: 'procedure' | 'function'
  readonly args: readonly ProcedureArgument[]
}

/** What a call gave back. */
export interface ProcedureOutcome {
  readonly sets: readonly ResultSet[]
  /** Decoded values, JSON still as text, by the argument's name as given (or the routine's, if it was not given). */
  readonly output: ReadonlyMap<string, unknown>
  /** A function's value or a procedure's status, as the caller sees it; `null` where there is none. */
  readonly returnValue: unknown
}

/** Where a dialect keeps what it has read from the catalogue, such as a routine's parameters. */
export interface Memory {
  get(key: string): object | undefined
  set(key: string, value: object): unknown
  delete(key: string): unknown
}
