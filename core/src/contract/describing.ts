import type { QuernError } from '../errors/quern-error.js'
import type { Connection } from './driver.js'
import type { SqlKind } from './values.js'

/** A connection that `describe` can use. */
export interface DescribingConnection extends Connection {
  /** Prepares a statement without running it, and gives what the server says of it, for the dialect's own use. */
  describe?(sql: string): Promise<unknown>
}

/** A database's type in Quern's terms. A decimal has no `scale` where each value has its own. */
export interface DataType {
  readonly kind: SqlKind
  readonly precision?: number | undefined
  readonly scale?: number | undefined
  readonly length?: number | undefined
  readonly labels?: readonly string[] | undefined
  readonly of?: DataType | undefined
}

/** What a database says of a statement that it has not run. A type is `null` where it cannot tell. */
export interface PreparedFacts {
  /** One for each of the command's values. */
  readonly parameters: readonly (DataType | null)[]
  /** `nullable` is set only by a database whose word on it holds for every statement. */
  readonly columns: readonly { readonly name: string; readonly type: DataType | null; readonly nullable?: boolean }[]
  /** Set where a column of a UNION is given the type of one arm, whatever the others hold. */
  readonly typedByOneArm?: boolean
}

/** One column of a table or view. */
export interface CatalogueColumn {
  readonly name: string
  readonly type: DataType | null
  readonly nullable: boolean
  /** Whether only its type forbids NULL, which stops a write but proves nothing of what is stored. */
  readonly typeForbidsNull?: boolean
  readonly key: boolean
  /** Who gives it a value: a counter, an expression over the row, or a default. */
  readonly filled: 'generated' | 'computed' | 'default' | undefined
  /** Whether `*` leaves it out. */
  readonly hidden?: boolean
  readonly comment?: string | undefined
}

/** A table or view. */
export interface CatalogueTable {
  readonly columns: readonly CatalogueColumn[]
  readonly comment?: string | undefined
  /** Set for a view: its SELECT, which is empty if it may not be read, and the schema of that one's bare names. */
  readonly view?: { readonly sql: string; readonly schema?: string | undefined } | undefined
}

/** Gives what `load` gave for this key before, for as long as the schema is taken to stand still. */
export type SchemaCache = <T>(key: string, load: () => Promise<T>) => Promise<T>

/** How to ask a database about statements and tables. Nothing here changes anything in it. */
export interface DescribingOn<Runner, Command> {
  /** Fails as running the command would fail to prepare it. */
  prepare(runner: Runner, command: Command, recall: SchemaCache): Promise<PreparedFacts>
  /** The table or view that a statement would mean by this name, with or without a schema. */
  table(runner: Runner, path: readonly string[], recall: SchemaCache): Promise<CatalogueTable | undefined>
  /** The names of a schema's tables and views, less partitions and the database's own. By default the current one's. */
  tables(runner: Runner, schema: string | undefined): Promise<string[]>
  /** Where an error of `prepare` lies: an offset into its `sql`, or the name that it is about. */
  locate(error: QuernError): number | string | undefined
  /** Set where bare names stand for their lower case, and names then differ by case. */
  readonly foldsNames?: boolean
  /** A URL that fails to open a database which is not there, where opening would otherwise create it. */
  existing?(url: string): string
}
