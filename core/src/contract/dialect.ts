import type { Params, RenderedStatement } from '../sql/fragment.js'
import { STATEMENT } from '../sql/fragment.js'
import type { LexicalRules } from '../sql/lexical-rules.js'
import type { ScannedSql } from '../sql/scanned-sql.js'
import type { ScriptStatement } from '../sql/split-statements.js'
import type { DescribingOn } from './describing.js'
import type { BulkLoad, Command } from './driver.js'
import type { MigrationSyntax } from './migrations.js'
import type { PagingSyntax } from './paging.js'
import type { ParameterSyntax } from './parameter-syntax.js'
import type { Memory, ProcedureCall, ProcedureOutcome } from './procedures.js'
import type { RunResult } from './results.js'
import type { SearchSyntax } from './search.js'
import type { TransactionSyntax } from './transactions.js'
import type { SqlType } from './values.js'
import type { Insert, KeyedInsert, ReturnedRow, Upsert } from './writes.js'

// These types name each other: a dialect runs statements on a runner, and both render them for that dialect.

/** All that differs in a database's SQL. It holds no state and does no I/O of its own. */
export interface Dialect {
  readonly name: string
  readonly lexical: LexicalRules
  readonly parameters: ParameterSyntax
  readonly paging: PagingSyntax
  readonly transactions: TransactionSyntax
  readonly writes: WriteSyntax
  /** Quotes one part of a name. */
  quote(identifier: string): string
  /**
   * A condition: `column` matches `pattern` (an `@name`), ignoring case but not accents. In the pattern, `!` escapes
   * each of `!`, `%`, `_` and `likeSpecials`.
   */
  likeIgnoringCase(column: string, pattern: string): string
  /** What is special in a LIKE pattern besides `%` and `_`. */
  readonly likeSpecials?: string
  /** By default `search` and `filterBy` are built from `likeIgnoringCase`, REPLACE and plain comparisons. */
  readonly search?: SearchSyntax
  /** Divides a script, which has no byte-order mark. By default at each `;` outside a BEGIN … END body. */
  splitScript?(script: string): readonly ScriptStatement[]
  /** Runs the INSERT and gives its key, or `null` if no row was written. */
  insertKey(runner: Runner, insert: KeyedInsert): Promise<unknown>
  /** Absent where `migrate` is not supported. */
  readonly migrations?: MigrationSyntax
  /** Loads what `describe` needs. Absent where that is not supported. */
  describing?(): Promise<Describing>
  /** Calls a procedure or function. Absent where the database has none. */
  call?(runner: Runner, call: ProcedureCall): Promise<ProcedureOutcome>
}

/** A runner that can also prepare a statement without running it. */
export interface DescribingRunner extends Runner {
  /** What `DescribingConnection.describe` gives. `UNSUPPORTED` where the driver has none. */
  describe(command: Command): Promise<unknown>
}

/** How a dialect asks its database about statements and tables. */
export type Describing = DescribingOn<DescribingRunner, Command>

/** What differs in the SQL that a repository generates. */
export interface WriteSyntax {
  /** Inserts the rows, in as many statements as the database's limits need, and gives `returning` in their order. */
  insert(runner: Runner, insert: Insert): Promise<readonly ReturnedRow[]>
  /** Whether `insert` can give back columns other than the key. */
  returnsRows(runner: Runner): boolean
  /** Inserts or updates in one atomic step and gives the key. A clash on another unique key changes nothing. */
  upsert(runner: Runner, upsert: Upsert): Promise<ReturnedRow>
  /** What makes a SELECT read current rows and hold them for writing: text after the table, and at the end. */
  readonly lock: { readonly table: string; readonly end: string }
  /** An expression to select in place of a (quoted) column whose value the driver would round. */
  exactColumn?(column: string, type: SqlType): string | undefined
  /** Set where NULL sorts last, and `NULLS FIRST` and `NULLS LAST` change that. */
  readonly nullsSortLast?: boolean
}

/**
 * One connection, held for a job of several statements, under the caller's signal, timeout, hooks and transaction.
 * Await each call before the next. A `TypedValue` or `TableValue` may be given as a parameter.
 */
export interface Runner {
  readonly dialect: Dialect
  /** As the server reports it. */
  readonly serverVersion: string
  /** Whether a transaction is open on the connection. */
  readonly inTransaction?: boolean
  /** Whether a pooler stands in between, so that nothing may outlive a transaction. */
  readonly pooled?: boolean
  /** A bounded store that lasts as long as the database's handle does. What it holds may be out of date. */
  readonly memory?: Memory
  /** Binds and runs a statement. `sideEffects` marks a SELECT that may write. */
  run(statement: Statement, params?: Params, options?: { readonly sideEffects?: boolean }): Promise<RunResult>
  /** Runs a command that the dialect made for its own driver, which may carry members of its own. */
  send(command: Command): Promise<RunResult>
  /** Loads a batch of rows by the driver's fastest route. False, with nothing written, where the table has none. */
  load(load: BulkLoad): Promise<boolean>
  /** Notes the settings that these statements could change, and gives what puts them back and never fails. */
  saveSettings?(statements: readonly string[]): Promise<() => Promise<void>>
  /** Runs `work` all or nothing: in a transaction, or in a savepoint where one is open. */
  atomically<T>(work: () => Promise<T>): Promise<T>
}

/** What a statement may ask while it renders. */
export interface RenderContext {
  readonly dialect: Dialect
  /** Scans text by the dialect's rules, through the database's cache. */
  scan(text: string): ScannedSql
}

/** A statement whose text is worked out when it runs. */
export interface Renderable {
  [STATEMENT](context: RenderContext): RenderedStatement
}

/** SQL text, a builder's template or a loaded `.sql` file. */
export type Statement = string | Renderable
