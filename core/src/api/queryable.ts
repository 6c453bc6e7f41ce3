import type { Naming } from '../contract/column-type.js'
import type { DescribingRunner, Dialect, Statement } from '../contract/dialect.js'
import type { Params } from '../sql/fragment.js'
import type {
  CallOptions,
  CancelOptions,
  InsertOptions,
  KeysetOptions,
  PageOptions,
  QueryOptions,
  ReadOptions,
  StatementOptions,
  TransactionOptions,
} from './call-options.js'
import type { Description, StatementFacts } from './description.js'
import type { CallResult, CompiledStatement, KeysetPage, Page, ResultReader, Row } from './results.js'
import type { ParamsOf, StatementOf } from './typed-calls.js'

/** The key under which a `Queryable` serves the packages that build on core. */
export const EXTENSION: unique symbol = Symbol.for('quern.extension')

/** What a package such as the repository needs beyond the public verbs. */
export interface Extension {
  readonly naming: Naming | undefined
  /** Tells `onError` of any option that is not one of these. */
  checkOptions?(options: object | undefined, known: ReadonlySet<string>): void
  /** `describe` in detail. Calls that share `known` ask the catalogue once, and so take the schema to stand still. */
  inspect?(statement: Statement, params: Params | undefined, known: Map<string, unknown>): Promise<StatementFacts>
  /** Holds one connection, the current transaction's if there is one, while `work` runs. */
  withRunner<T>(options: CancelOptions | undefined, work: (runner: DescribingRunner) => Promise<T>): Promise<T>
}

/**
 * What runs SQL: a database, a transaction or a pinned connection. A method that returns a promise rejects; it
 * never throws. `T` is the row. The other type parameters are inferred from a typed statement.
 */
export interface Queryable {
  readonly dialect: Dialect
  /** Read it for each call: behind `tenants.db` it follows the tenant. */
  readonly [EXTENSION]: Extension

  /**
   * All rows.
   *
   * @example
   * await db.query('select id, name from track where genre_id in @genres', { genres: [1, 3] })
   */
  query<T = Row, P extends Params = Params, Given = unknown, Own = T>(
    statement: StatementOf<T, P, Given, Own>,
    params?: ParamsOf<P, Given>,
    options?: QueryOptions<T>,
  ): Promise<T[]>
  /** The first row. With none: `NO_ROWS`. */
  queryFirst<T = Row, P extends Params = Params, Given = unknown, Own = T>(
    statement: StatementOf<T, P, Given, Own>,
    params?: ParamsOf<P, Given>,
    options?: QueryOptions<T>,
  ): Promise<T>
  /** The first row, or `null`. */
  queryFirstOrDefault<T = Row, P extends Params = Params, Given = unknown, Own = T>(
    statement: StatementOf<T, P, Given, Own>,
    params?: ParamsOf<P, Given>,
    options?: QueryOptions<T>,
  ): Promise<T | null>
  /** The only row. With none: `NO_ROWS`; with more: `TOO_MANY_ROWS`. */
  querySingle<T = Row, P extends Params = Params, Given = unknown, Own = T>(
    statement: StatementOf<T, P, Given, Own>,
    params?: ParamsOf<P, Given>,
    options?: QueryOptions<T>,
  ): Promise<T>
  /** The only row, or `null`. With more: `TOO_MANY_ROWS`. */
  querySingleOrDefault<T = Row, P extends Params = Params, Given = unknown, Own = T>(
    statement: StatementOf<T, P, Given, Own>,
    params?: ParamsOf<P, Given>,
    options?: QueryOptions<T>,
  ): Promise<T | null>
  /** The first column of the first row, or `null`. */
  executeScalar<T = unknown, P extends Params = Params, Given = unknown, Own = T>(
    statement: StatementOf<T, P, Given, Own, 'first'>,
    params?: ParamsOf<P, Given>,
    options?: QueryOptions<T>,
  ): Promise<T | null>
  /** Rows matched. Given an array of parameter objects it runs for each, all or nothing, and gives the sum. */
  execute<P extends Params = Params, Given = unknown>(
    statement: StatementOf<unknown, P, Given, unknown>,
    params?: ParamsOf<P | readonly P[], Given>,
    options?: StatementOptions,
  ): Promise<number>
  /** The generated key of a one-row INSERT, or `null` if no row was written. */
  executeInsert<T = number, P extends Params = Params, Given = unknown>(
    statement: StatementOf<unknown, P, Given, unknown>,
    params?: ParamsOf<P, Given>,
    options?: InsertOptions<T>,
  ): Promise<T | null>
  /** Runs a schema or seed script as written, with no parameters, up to the first statement that fails. */
  executeScript(script: Statement, options?: CancelOptions): Promise<void>
  /** One page of a statement that has an ORDER BY, with the total. */
  queryPage<T = Row, P extends Params = Params, Given = unknown, Own = T>(
    statement: StatementOf<T, P, Given, Own>,
    params: ParamsOf<P, Given> | undefined,
    options: PageOptions<T>,
  ): Promise<Page<T>>
  /** The rows after a cursor, in the statement's order or that of `options.orderBy`, and the cursor for the next call. */
  queryKeyset<T = Row, P extends Params = Params, Given = unknown, Own = T>(
    statement: StatementOf<T, P, Given, Own>,
    params: ParamsOf<P, Given> | undefined,
    options: KeysetOptions<T>,
  ): Promise<KeysetPage<T>>
  /** Runs several SELECTs, divided by `;`, and gives a reader over their results. */
  queryMultiple<P extends Params = Params, Given = unknown>(
    statement: StatementOf<unknown, P, Given, unknown>,
    params?: ParamsOf<P, Given>,
    options?: ReadOptions,
  ): Promise<ResultReader>
  /** Rows in constant memory. Leaving the loop frees the connection. */
  stream<T = Row, P extends Params = Params, Given = unknown, Own = T>(
    statement: StatementOf<T, P, Given, Own>,
    params?: ParamsOf<P, Given>,
    options?: QueryOptions<T>,
  ): AsyncIterableIterator<T>
  /** The SQL and values as they would be sent. Does no I/O. */
  compile<P extends Params = Params, Given = unknown>(
    statement: StatementOf<unknown, P, Given, unknown>,
    params?: ParamsOf<P, Given>,
    options?: StatementOptions,
  ): CompiledStatement
  /** Asks the database about a statement without running it. Only `param.identifier` and `param.table` need values. */
  describe(statement: Statement, params?: Params, options?: StatementOptions): Promise<Description>
  /** Calls a stored procedure or function, with its arguments by name. */
  call<T = Row>(name: string, params?: Params, options?: CallOptions<T>): Promise<CallResult<T>>
  /**
   * Commits when `work` resolves and rolls back when it throws. Calls made on the database inside `work` join it.
   * Inside another transaction it is a savepoint.
   */
  transaction<T>(work: (tx: Transaction) => T | PromiseLike<T>, options?: TransactionOptions): Promise<T>
}

/** An open transaction or savepoint. */
export interface Transaction extends Queryable {
  /** Runs `action` after the outermost commit, outside the transaction, unless this level was rolled back. */
  afterCommit(action: () => unknown): void
}

/** A transaction that its holder ends. Disposing of it rolls it back, unless it has ended. */
export interface ManualTransaction extends Transaction, AsyncDisposable {
  commit(): Promise<void>
  rollback(): Promise<void>
}

/** A database and its pool of connections. */
export interface Database extends Queryable, AsyncDisposable {
  /** Starts a transaction that calls on the database do not join. */
  begin(options?: Omit<TransactionOptions, 'retries' | 'independent'>): Promise<ManualTransaction>
  /** Pins one connection, which calls on the database inside `work` use too: for temporary tables and locks. */
  withConnection<T>(work: (connection: Queryable) => T | PromiseLike<T>): Promise<T>
  /** Runs `work` with no ambient transaction or pinned connection: for timers and background jobs. */
  outside<T>(work: () => T): T
  /** Resolves once the database has answered. */
  ping(options?: CancelOptions): Promise<void>
  /** Lets running work finish, then closes every connection. Later calls are `CLOSED`. */
  close(): Promise<void>
}
