import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { Naming } from './column-type.js'

/** The key under which a value that `as` takes describes its mapping to core. */
export const ROW_MAPPING: unique symbol = Symbol.for('quern.rowMapping')

/** One column of a result. */
export interface ResultColumn {
  /** Its position in the row, from 0. */
  readonly index: number
  readonly name: string
  /** The database's own name for its type, in lower case; empty where it declares none. */
  readonly type: string
  /** Whether its values are JSON text. */
  readonly json: boolean
}

/** One column's value. */
export interface ValuePlan {
  readonly kind: 'value'
  readonly index: number
  /** Gets the decoded value, `null` included, with JSON still as text. With no `convert`, JSON is parsed. */
  readonly convert?: (value: unknown) => unknown
  /** A value of this sort is already right, and skips `convert`. `'integer'` means a safe integer. */
  readonly unless?: 'string' | 'number' | 'integer' | 'boolean' | 'bigint'
}

/** An object literal, or an instance made with no arguments and then assigned to. */
export interface ObjectPlan {
  readonly kind: 'object'
  readonly properties: readonly (readonly [name: string, plan: RowPlan])[]
  readonly construct?: new () => object
}

/** An array of the items. */
export interface TuplePlan {
  readonly kind: 'tuple'
  readonly items: readonly RowPlan[]
}

/** What `call` returns for the arguments. What it throws reaches the caller as it is. */
export interface CallPlan {
  readonly kind: 'call'
  readonly call: (...args: never[]) => unknown
  readonly args: readonly RowPlan[]
}

/** `null` when all the listed columns are NULL, else the plan's value. */
export interface OptionalPlan {
  readonly kind: 'optional'
  readonly indexes: readonly number[]
  readonly plan: RowPlan
}

/** How to build a value from a row. Core compiles it, with the dialect's decoding, into one function. */
export type RowPlan = ValuePlan | ObjectPlan | TuplePlan | CallPlan | OptionalPlan

/** A mapping worked out for one column list. It is cached and shared, so it holds no state between results. */
export interface RowMapper<T = unknown> {
  readonly row: RowPlan
  /**
   * Starts one result of a mapping with `wholeResult`. The function that it gives takes each row as it is read, and
   * puts the final values in `into`.
   */
  fold?(into: T[]): (row: never) => void
}

/** Runs a `Statement` as part of the present call, with `@keys` beside that call's parameters. */
export type FetchRelated = (statement: string | object, keys: readonly unknown[], as: Mappable) => Promise<unknown[]>

/** Turns rows into values of type `T`. Readers are cached by this object's identity. */
export interface RowMapping<T = unknown> {
  /** Set where several rows make one value, which rules out paging and streaming unless there is a `rowByRow`. */
  readonly wholeResult?: boolean
  /** The mapping to use in its place where only some of a result's rows are seen. */
  readonly rowByRow?: Mappable<T> | undefined
  /** Set where the values have parts that come from other statements. It fills those in. */
  readonly complete?: ((values: readonly unknown[], fetch: FetchRelated) => Promise<void>) | undefined
  /** Throws `MAPPING` where the columns do not fit. `columns` may be a run from the middle of a row. */
  plan(columns: readonly ResultColumn[], naming: Naming | undefined): RowMapper<T>
}

/** What the `as` option takes: a shape, a column, `split`, `nest`, a Standard Schema or a class. */
export type Mappable<T = unknown> =
  { readonly [ROW_MAPPING]: RowMapping<T> } | StandardSchemaV1<unknown, T> | (new () => T)
