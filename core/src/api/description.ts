import type { DataType } from '../contract/describing.js'
import type { SqlKind } from '../contract/values.js'

/** What `describe` gives. A `type` is the name of a `column` kind, or `null` where the database cannot tell. */
export interface Description {
  /** In the order of first use. The `type` of a list is that of its items. */
  readonly parameters: { readonly name: string; readonly list: boolean; readonly type: SqlKind | null }[]
  /** A column is `nullable` unless it is certain never to be NULL. */
  readonly columns: { readonly name: string; readonly type: SqlKind | null; readonly nullable: boolean }[]
}

/** All that is known of a parameter. */
export interface ParameterFacts {
  readonly name: string
  readonly list: boolean
  /** For a list of tuples, the length of each. */
  readonly width: number | undefined
  /** Whether it is written as `{=name}`. */
  readonly literal: boolean
  readonly type: DataType | null
  /** The type of the column that it is stored in or compared with. */
  readonly columnType: DataType | null
  /** Whether it is stored in a nullable column, or the statement tests it for NULL. */
  readonly nullable: boolean
}

/** All that is known of a result's column. */
export interface ColumnFacts {
  readonly name: string
  readonly type: DataType | null
  readonly nullable: boolean
  /** Whether the type is that of a table's column, and not one that the database chose for an expression. */
  readonly declared: boolean
  /** The most digits after the point that the statement's text proves, which may be known where `type` is not. */
  readonly scale: number | undefined
}

/** A `Description` in the detail that generating code needs. */
export interface StatementFacts {
  readonly parameters: readonly ParameterFacts[]
  readonly columns: readonly ColumnFacts[]
}
