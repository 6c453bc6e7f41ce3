import { setImmediate as nextTurn } from 'node:timers/promises'
import type { BulkLoad, Command, Connection, Cursor, ResultSink } from '@quern/core/extend'
import type { ColumnDefinition, Database, Statement } from 'better-sqlite3'
import { LRUCache } from 'lru-cache'
import { WITHOUT_ACCENTS } from '../sql/search.js'
import { addFunctions } from './functions.js'
import { loadRows } from './load.js'
import { LockWait } from './lock-wait.js'
import type { SchemaWatch } from './schema-watch.js'
import { Session } from './session.js'
import { PreparedStatement } from './statements.js'

const MOST_STATEMENTS = 500

/** What a connection is told about its handle. */
export interface HandleSettings {
  readonly prepare: boolean
  readonly reused: boolean
  /** How long to wait for another connection's lock. */
  readonly waitMs: number
  /** Whether Quern opened it. */
  readonly owned: boolean
  readonly watch: SchemaWatch
  /** Called at the end. After `destroyed`, the handle is to serve again: its data may live in it. */
  release(destroyed: boolean): void
}

/** Quern's use of one better-sqlite3 handle. */
export class SqliteConnection implements Connection {
  alive = true
  /** Kept here, which is faster than asking, and leaves alone a transaction that the handle's owner opened. */
  inTransaction = false
  /** Not asked for: a statement at this point could meet a lock, and nothing depends on the version. */
  readonly serverVersion = '3'
  readonly cancelsBegin = true
  readonly reused: boolean
  readonly session: Session
  readonly #database: Database
  readonly #settings: HandleSettings
  readonly #statements = new LRUCache<string, PreparedStatement>({ max: MOST_STATEMENTS })
  readonly #brackets: { 'begin immediate'?: Statement; commit?: Statement } = {}
  readonly #lockWait: LockWait
  readonly #watch: SchemaWatch
  #rows: Iterator<unknown[]> | undefined
  #hasFunctions = false

  constructor(database: Database, settings: HandleSettings) {
    this.#database = database
    this.#settings = settings
    this.#lockWait = new LockWait(settings.waitMs)
    this.#watch = settings.watch
    this.reused = settings.reused
    this.session = new Session(database, settings.owned)
  }

  run(command: Command, sink: ResultSink): void | Promise<void> {
    try {
      return this.#run(command, sink)
    } catch (error) {
      return this.#lockWait.retry(error, () => this.#run(command, sink))
    }
  }

  openCursor({ sql, values }: Command, sink: ResultSink): Cursor {
    const start = (): boolean => {
      const statement = this.#prepare(sql, false)
      this.#rows = statement.iterate(values)
      const first = this.#rows.next()
      sink.begin(statement.layout())
      if (!first.done) sink.add(first.value)
      return !first.done
    }
    let started = false
    const read = async (count: number): Promise<boolean> => {
      if (!started) {
        started = true
        if (!(await this.#lockWait.attempt(() => this.#guarded(start)))) return false
      } else {
        // Otherwise a long stream would starve timers and I/O.
        await nextTurn()
      }
      return this.#guarded(() => this.#fetch(count, sink))
    }
    return { read, close: () => this.#endCursor() }
  }

  async describe(sql: string): Promise<ColumnDefinition[]> {
    return await this.#lockWait.attempt(() => {
      this.#provideFor(sql)
      const statement = this.#database.prepare(sql)
      return statement.reader ? statement.columns() : []
    })
  }

  load(load: BulkLoad): number {
    return this.#guarded(() => loadRows(load, (sql) => this.#prepared(sql, true)))
  }

  /** A running statement cannot be interrupted, but a wait for a lock can. */
  async cancel(): Promise<void> {
    this.#lockWait.cancel()
  }

  close(): void {
    if (!this.alive) return
    this.alive = false
    this.#endCursor()
    this.#settings.release(false)
  }

  destroy(): void {
    if (!this.alive) return
    this.alive = false
    this.#lockWait.cancel()
    this.#endCursor()
    try {
      if (this.inTransaction && this.#database.inTransaction) this.#database.exec('rollback')
      this.#database.exec('pragma query_only = off')
      this.#settings.release(true)
    } catch {
      this.#settings.release(false)
    }
    this.inTransaction = false
  }

  #run({ sql, values, mode }: Command, sink: ResultSink): void {
    try {
      const statement = mode === 'plain' ? undefined : this.#prepared(sql, mode === 'cached')
      if (statement?.onlyData) {
        statement.run(values, sink)
        return
      }
      const wasOpen = this.#database.inTransaction
      const brackets = sql === 'begin immediate' || sql === 'commit'
      if (statement !== undefined) statement.run(values, sink)
      else if (brackets) this.#bracket(sql).run()
      else this.#database.exec(sql)
      this.inTransaction = this.#database.inTransaction && (this.inTransaction || !wasOpen)
      if (!brackets) this.#watch.raise()
      else if (sql === 'commit') this.#watch.start()
    } catch (error) {
      throw this.#failed(error)
    }
  }

  /** The start or the end of every transaction, which is worth keeping prepared. */
  #bracket(sql: 'begin immediate' | 'commit'): Statement {
    this.#brackets[sql] ??= this.#database.prepare(sql)
    return this.#brackets[sql]
  }

  #prepared(sql: string, keep: boolean): PreparedStatement {
    let statement = this.#statements.get(sql)
    if (statement === undefined) {
      statement = this.#prepare(sql, this.#settings.owned)
      if (keep && statement.onlyData && this.#settings.prepare) {
        this.#statements.set(sql, statement)
        this.#watch.start()
      }
    }
    return statement
  }

  #prepare(sql: string, owned: boolean): PreparedStatement {
    this.#provideFor(sql)
    return new PreparedStatement(this.#database, sql, this.#watch, owned)
  }

  #provideFor(sql: string): void {
    // Not before it is needed: a caller's handle takes no function while one of its statements is running.
    if (!this.#hasFunctions && sql.includes(WITHOUT_ACCENTS)) {
      addFunctions(this.#database)
      this.#hasFunctions = true
    }
  }

  #fetch(count: number, sink: ResultSink): boolean {
    for (let index = 0; index < count; index++) {
      const next = this.#rows?.next()
      if (next === undefined) throw new Error('The connection was closed while its rows were being read.')
      if (next.done) return false
      sink.add(next.value)
    }
    return true
  }

  #endCursor(): void {
    this.#rows?.return?.()
    this.#rows = undefined
  }

  #guarded<T>(work: () => T): T {
    try {
      return work()
    } catch (error) {
      throw this.#failed(error)
    }
  }

  /** Some failures roll the transaction back, and its schema changes with it. */
  #failed(error: unknown): unknown {
    this.inTransaction &&= this.#database.inTransaction
    this.#watch.raise()
    return error
  }
}
