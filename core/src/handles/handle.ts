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
} from '../api/call-options.js'
import type { Description } from '../api/description.js'
import { EXTENSION, type Extension, type Queryable, type Transaction } from '../api/queryable.js'
import type { CallResult, CompiledStatement, KeysetPage, Page, ResultReader, Row } from '../api/results.js'
import type { Pool } from '../connections/pool.js'
import type { Dialect, Statement } from '../contract/dialect.js'
import type { Mappable } from '../contract/row-mapping.js'
import { typesOf } from '../contract/typed-statement.js'
import type { Engine } from '../engine/engine.js'
import type { Level } from '../engine/level.js'
import type { Route } from '../engine/route.js'
import { QuernError } from '../errors/quern-error.js'
import { retrace } from '../errors/retrace.js'
import { queryKeyset } from '../paging/query-keyset.js'
import { queryPage } from '../paging/query-page.js'
import { firstValue } from '../rows/mapping-of.js'
import { type Pick, picks } from '../rows/picks.js'
import type { Params } from '../sql/fragment.js'
import { runTransaction } from '../transactions/run-transaction.js'
import { callRoutine } from '../verbs/call-routine.js'
import { describe, descriptionOf } from '../verbs/describe.js'
import { execute } from '../verbs/execute.js'
import { executeInsert } from '../verbs/execute-insert.js'
import { executeScript } from '../verbs/execute-script.js'
import { queryMultiple } from '../verbs/query-multiple.js'
import { readRows } from '../verbs/read-rows.js'
import { withRunner } from '../verbs/runner.js'
import { stream } from '../verbs/stream.js'
import { checkCall, OPTIONS } from './call-options.js'
import { optionsFor, paramsFor } from './typed-call.js'

/** The verbs of a `Queryable`, over a route. They are documented on that interface. */
export class Handle implements Queryable {
  readonly #route: Route

  constructor(route: Route) {
    this.#route = route
  }

  get dialect(): Dialect {
    return this.#route.engine().dialect
  }

  get [EXTENSION](): Extension {
    return {
      naming: this.#route.engine().naming,
      checkOptions: (options, known) => checkCall(this.#route, known, options),
      inspect: (statement, params, known) =>
        this.#run((engine, scope) => describe(engine, scope, statement, params, undefined, known)),
      withRunner: (options, work) => this.#run((engine, scope) => withRunner(engine, scope, options, work)),
    }
  }

  query<T = Row>(statement: Statement, params?: Params, options?: QueryOptions<T>): Promise<T[]> {
    return this.#read(statement, params, options, options?.as, picks.all)
  }

  queryFirst<T = Row>(statement: Statement, params?: Params, options?: QueryOptions<T>): Promise<T> {
    return this.#read(statement, params, options, options?.as, picks.first)
  }

  queryFirstOrDefault<T = Row>(statement: Statement, params?: Params, options?: QueryOptions<T>): Promise<T | null> {
    return this.#read(statement, params, options, options?.as, picks.firstOrDefault)
  }

  querySingle<T = Row>(statement: Statement, params?: Params, options?: QueryOptions<T>): Promise<T> {
    return this.#read(statement, params, options, options?.as, picks.single)
  }

  querySingleOrDefault<T = Row>(statement: Statement, params?: Params, options?: QueryOptions<T>): Promise<T | null> {
    return this.#read(statement, params, options, options?.as, picks.singleOrDefault)
  }

  executeScalar<T = unknown>(statement: Statement, params?: Params, options?: QueryOptions<T>): Promise<T | null> {
    return this.#read(
      statement,
      params,
      options,
      options?.as ?? typesOf(statement)?.first ?? firstValue,
      picks.firstOrDefault,
    )
  }

  execute(statement: Statement, params?: Params | readonly Params[], options?: StatementOptions): Promise<number> {
    checkCall(this.#route, OPTIONS.common, options, statement, params)
    return execute(this.#route, statement, paramsFor(statement, params), options)
  }

  executeInsert<T = number>(statement: Statement, params?: Params, options?: InsertOptions<T>): Promise<T | null> {
    checkCall(this.#route, OPTIONS.insert, options, statement, params)
    return this.#run((engine, scope) => executeInsert(engine, scope, statement, paramsFor(statement, params), options))
  }

  executeScript(script: Statement, options?: CancelOptions): Promise<void> {
    checkCall(this.#route, OPTIONS.common, options)
    return this.#run((engine, scope) => executeScript(engine, scope, script, options))
  }

  queryPage<T = Row>(statement: Statement, params: Params | undefined, options: PageOptions<T>): Promise<Page<T>> {
    checkCall(this.#route, OPTIONS.page, options)
    return this.#run((engine, scope) =>
      queryPage(engine, scope, statement, paramsFor(statement, params), optionsFor(statement, options)),
    )
  }

  queryKeyset<T = Row>(
    statement: Statement,
    params: Params | undefined,
    options: KeysetOptions<T>,
  ): Promise<KeysetPage<T>> {
    checkCall(this.#route, OPTIONS.keyset, options)
    return this.#run((engine, scope) =>
      queryKeyset(engine, scope, statement, paramsFor(statement, params), optionsFor(statement, options)),
    )
  }

  queryMultiple(statement: Statement, params?: Params, options?: ReadOptions): Promise<ResultReader> {
    checkCall(this.#route, OPTIONS.common, options, statement, params)
    return this.#run((engine, scope) => queryMultiple(engine, scope, statement, paramsFor(statement, params), options))
  }

  stream<T = Row>(statement: Statement, params?: Params, options?: QueryOptions<T>): AsyncIterableIterator<T> {
    checkCall(this.#route, OPTIONS.common, options, statement, params)
    return stream(this.#route, statement, paramsFor(statement, params), optionsFor(statement, options))
  }

  compile(statement: Statement, params?: Params, options?: StatementOptions): CompiledStatement {
    checkCall(this.#route, OPTIONS.common, options, statement, params)
    const { sql, values } = this.#route
      .engine()
      .compiler.bind(statement, paramsFor(statement, params), options?.variables)
    return { sql, values: values as unknown[] }
  }

  describe(statement: Statement, params?: Params, options?: StatementOptions): Promise<Description> {
    checkCall(this.#route, OPTIONS.common, options, statement, params)
    return this.#run(async (engine, scope) =>
      descriptionOf(await describe(engine, scope, statement, paramsFor(statement, params), options)),
    )
  }

  call<T = Row>(name: string, params?: Params, options?: CallOptions<T>): Promise<CallResult<T>> {
    checkCall(this.#route, OPTIONS.call, options)
    return this.#run(() => callRoutine(this, name, params, options))
  }

  async transaction<T>(work: (tx: Transaction) => T | PromiseLike<T>, options?: TransactionOptions): Promise<T> {
    checkCallback(work, 'transaction')
    const engine = this.#route.engine()
    const scope = this.#route.scope(engine)
    return await runTransaction(engine, scope, (level) => work(new TransactionHandle(engine, level)), options)
  }

  #read<T>(
    statement: Statement,
    params: Params | undefined,
    options: ReadOptions | undefined,
    as: Mappable | undefined,
    pick: Pick,
  ): Promise<T> {
    checkCall(this.#route, OPTIONS.common, options, statement, params)
    return readRows(this.#route, statement, paramsFor(statement, params), options, as ?? typesOf(statement)?.row, pick)
  }

  async #run<T>(verb: (engine: Engine, scope: Pool | Level) => Promise<T>): Promise<T> {
    try {
      const engine = this.#route.engine()
      return await verb(engine, this.#route.scope(engine))
    } catch (error) {
      throw retrace(error)
    }
  }
}

/** The verbs on one pinned connection. */
export class ConnectionHandle extends Handle {
  constructor(engine: Engine, level: Level) {
    super({ engine: () => engine, scope: () => engine.innermost(level) })
  }
}

/** The verbs in one transaction or savepoint. */
export class TransactionHandle extends ConnectionHandle implements Transaction {
  readonly #engine: Engine
  readonly #level: Level

  constructor(engine: Engine, level: Level) {
    super(engine, level)
    this.#engine = engine
    this.#level = level
  }

  afterCommit(action: () => unknown): void {
    checkCallback(action, 'afterCommit')
    const level = this.#engine.innermost(this.#level)
    if (!level.live) throw new QuernError('CLOSED', 'The transaction has ended, so it takes no afterCommit().')
    level.afterCommit.push(this.#engine.carry(action))
  }
}

/** Refuses something other than a function, such as a promise of work that has already started. */
export function checkCallback(callback: unknown, verb: string): void {
  if (typeof callback !== 'function') throw new QuernError('CONFIG', `${verb}() takes a function first.`)
}
