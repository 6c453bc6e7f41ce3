/** The portable SQL types. */
export type SqlKind =
  | 'int'
  | 'bigint'
  | 'float'
  | 'decimal'
  | 'text'
  | 'varchar'
  | 'boolean'
  | 'date'
  | 'time'
  | 'timestamp'
  | 'json'
  | 'binary'
  | 'uuid'
  | 'enum'
  | 'array'

/** A portable SQL type, which each dialect turns into one of its own. */
export interface SqlType {
  readonly kind: SqlKind
  readonly precision?: number
  readonly scale?: number
  readonly length?: number
  /** The item type of an array. */
  readonly of?: SqlType
  /** Set by `param.varchar`: send it as single-byte text where the database tells the two apart. */
  readonly narrow?: boolean
}

/** A value that binds with no wrapper. Numbers are finite and dates are valid. */
export type Scalar = string | number | bigint | boolean | Date | Uint8Array | null

/**
 * A checked value in the one form that dialects receive for its `SqlKind`:
 *
 * | Kind | Form |
 * | --- | --- |
 * | int, float | `number` |
 * | bigint | `bigint` |
 * | decimal | plain digits, as `'-1.50'` |
 * | text, varchar, enum, uuid, date, time | `string` |
 * | boolean, timestamp, binary | `boolean`, `Date`, `Uint8Array` |
 * | json | JSON text |
 * | array | an array of these |
 */
export type CanonicalValue = Scalar | readonly CanonicalValue[]

/** A canonical value with its SQL type. */
export class TypedValue {
  readonly type: SqlType
  readonly value: CanonicalValue

  constructor(type: SqlType, value: CanonicalValue) {
    this.type = type
    this.value = value
  }
}

/** A value that the planner must see, so that a statement which binds one is not kept prepared. */
export class PlannedValue extends TypedValue {}

/** One column of a table parameter or a bulk load. */
export interface TableColumn {
  /** Not quoted. */
  readonly name: string
  readonly type: SqlType
}

/** The checked rows of a `param.table`, by position. */
export class TableValue {
  readonly columns: readonly TableColumn[]
  readonly rows: readonly (readonly CanonicalValue[])[]
  /** The database's own type for it, as the caller wrote it: not validated, not quoted. */
  readonly typeName: string | undefined

  constructor(columns: readonly TableColumn[], rows: readonly (readonly CanonicalValue[])[], typeName?: string) {
    this.columns = columns
    this.rows = rows
    this.typeName = typeName
  }
}

/**
 * What a dialect is asked to send. A bare array reaches only a dialect with `arrayValues`, or one that binds it
 * itself; a `TableValue` only one that binds it itself.
 */
export type BoundValue = Scalar | TypedValue | TableValue | readonly BoundValue[]

/** A value without its SQL type. */
export function plainValue<T>(value: T | TypedValue): T | CanonicalValue {
  return value instanceof TypedValue ? value.value : value
}
