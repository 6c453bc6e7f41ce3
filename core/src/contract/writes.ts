import type { ScannedSql } from '../sql/scanned-sql.js'
import type { SqlText } from '../sql/sql-text.js'
import type { CanonicalValue, TableColumn } from './values.js'

/** A column that a repository writes. */
export interface WriteColumn extends TableColumn {
  /** Whether the database would make its value if none were given. */
  readonly generated: boolean
}

/** Neighbouring rows that give values for the same columns. The table's other columns take their defaults. */
export interface RowRun {
  /** May be empty. A column is the same object in every run. */
  readonly columns: readonly WriteColumn[]
  /** Never empty. */
  readonly rows: readonly (readonly CanonicalValue[])[]
}

/** Rows to insert, in order. Where there are several, a transaction is open. */
export interface Insert {
  /** Quoted, with its schema. */
  readonly table: string
  readonly key: readonly WriteColumn[]
  readonly runs: readonly RowRun[]
  /** What to give back of each row: nothing, `key`, or, if `returnsRows`, any columns. */
  readonly returning: readonly TableColumn[]
}

/** One row to insert, unless a stored row has its values in `on`. */
export interface Upsert {
  /** Quoted, with its schema. */
  readonly table: string
  readonly key: readonly WriteColumn[]
  readonly columns: readonly WriteColumn[]
  readonly values: readonly CanonicalValue[]
  /** Some of `columns`, never none, whose values are not NULL. */
  readonly on: readonly WriteColumn[]
  /** Those of `columns` that a stored row takes; none of `on`, and perhaps none at all. */
  readonly update: readonly WriteColumn[]
  /** A counter that a stored row raises by one. */
  readonly version: WriteColumn | undefined
}

/** What a database gave back of one written row, by position: decoded, with JSON still as text. */
export type ReturnedRow = readonly unknown[]

/** A hand-written INSERT of at most one VALUES row, whose key the caller wants. */
export interface KeyedInsert {
  /** The statement with the caller's parameters, less any closing `;` or comment. */
  readonly statement: SqlText
  readonly scanned: ScannedSql
  /** The table's name as written, quotes and schema included. */
  readonly table: string
  /** The index of the token after the table's name. */
  readonly afterTable: number
  /** The key column, not quoted. */
  readonly key: string
}
