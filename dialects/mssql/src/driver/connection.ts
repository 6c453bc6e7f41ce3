import type { BulkLoad, Command, Connection, Cursor, ResultSink, Tenancy } from '@quern/core/extend'
import { CountingSink, QuernError } from '@quern/core/extend'
import type { Layouts } from '../rows/layouts.js'
import { RESET_ISOLATION, SET_ISOLATION } from '../sql/transactions.js'
import { encodeRows } from '../values/encode.js'
import { ReplyCursor } from './cursor.js'
import type { Link, ReplyToken, Request, Tedious } from './driver-api.js'
import { type Exchange, startExchange } from './exchange.js'
import { FATAL_SEVERITY, isCancel } from './explain.js'
import { BULK_OPTIONS, type BulkColumn, bulkColumns, describeTarget, plainInsert, Target } from './load.js'
import { Reply } from './reply.js'
import { Session } from './session.js'
import { type Facts, NO_FACTS, type StatementFacts } from './statements.js'
import type { Occupancy } from './tenant.js'
import { TenantConnection } from './tenant.js'
import type { WireTypes } from './wire-parameters.js'

/** What the connections of one database have in common. */
export interface Shared {
  readonly tedious: Tedious
  readonly types: WireTypes
  readonly layouts: Layouts
  readonly facts: StatementFacts
}

/** Where a connection came from. */
export interface Origin {
  readonly serverVersion: string
  readonly reused: boolean
  /** Closes it, or gives it back. */
  release(): void
}

/** In force while Quern holds a connection. Time limits are core's, and rows go to a sink. */
const OPTIONS = {
  useUTC: true,
  requestTimeout: 0,
  camelCaseColumns: false,
  columnNameReplacer: undefined,
  useColumnNames: false,
  rowCollectionOnDone: false,
  rowCollectionOnRequestCompletion: false,
}

/** One connection to SQL Server. */
export class MssqlConnection implements Connection {
  readonly serverVersion: string
  readonly reused: boolean
  readonly session = new Session()
  readonly #link: Link
  readonly #shared: Shared
  readonly #origin: Origin
  readonly #ownOptions: Readonly<Record<string, unknown>>
  readonly #occupancy: Occupancy = { tenancy: undefined, home: undefined, database: undefined }
  #exchange: Exchange | undefined
  #streamed: Reply | undefined
  #cancels = 0
  #fatal = false
  #released = false

  constructor(link: Link, shared: Shared, origin: Origin) {
    this.serverVersion = origin.serverVersion
    this.reused = origin.reused
    this.#link = link
    this.#shared = shared
    this.#origin = origin
    this.#ownOptions = link.config.options
    link.config.options = { ...link.config.options, ...OPTIONS }
  }

  get alive(): boolean {
    return !this.#link.closed && !this.#fatal && !this.#released
  }

  /** The server announces each start and end of a transaction, also one that an error has forced. */
  get inTransaction(): boolean {
    return this.alive && this.#link.inTransaction
  }

  async run(command: Command, sink: ResultSink): Promise<void> {
    const facts = this.#factsOf(command)
    const reply = new Reply(sink, this.#shared.layouts)
    const error = await this.#send(command, facts, (token) => reply.take(token)).ended
    // The driver calls every request that it asked to stop cancelled, even one that the server had finished.
    if (error !== undefined && !(isCancel(error) && reply.completedWrite)) throw error
    reply.finish(facts.oneWrite)
  }

  openCursor(command: Command, sink: ResultSink): Cursor {
    const reply = new Reply(sink, this.#shared.layouts)
    this.#streamed = reply
    return new ReplyCursor(reply, {
      start: (onToken: () => void): Exchange =>
        this.#send(command, this.#factsOf(command), (token) => {
          reply.take(token)
          onToken()
        }),
      cancel: (): Promise<void> => this.cancel(),
    })
  }

  async load(load: BulkLoad): Promise<number> {
    if (load.rows.length === 0) return 0
    const rows = encodeRows(load, 'A row')
    const cancels = this.#cancels
    const stored = new Target()
    const error = await this.#send(describeTarget(load), NO_FACTS, (token) => stored.take(token)).ended
    if (error !== undefined) throw error
    const columns = bulkColumns(load, stored)
    if (this.#cancels !== cancels) throw new QuernError('CANCELLED', 'The load was cancelled.')
    const sink = new CountingSink()
    if (columns === undefined) await this.run(plainInsert(load, stored), sink)
    else await this.#bulkLoad(load.table, columns, rows, sink)
    // A session under NOCOUNT may not say.
    return sink.matched || rows.length
  }

  forTenant(tenancy: Tenancy): Connection {
    return new TenantConnection(this, this.#occupancy, tenancy)
  }

  async cancel(): Promise<void> {
    this.#cancels++
    if (this.#streamed !== undefined) this.#streamed.discarding = true
    const exchange = this.#exchange
    if (exchange === undefined) return
    this.#link.cancel()
    exchange.request?.resume()
    await exchange.ended
  }

  close(): void {
    if (this.#released) return
    // A pool must not hand on a connection that is broken, busy, in a transaction or a tenant's.
    const occupied = this.#occupancy.tenancy !== undefined
    if (this.#fatal || this.#exchange !== undefined || this.#link.inTransaction || occupied) this.#link.close()
    this.#released = true
    this.#streamed = undefined
    this.#link.config.options = this.#ownOptions
    this.#origin.release()
  }

  destroy(): void {
    this.#fatal = true
    this.close()
  }

  #factsOf({ sql, mode, writes, values }: Command): Facts {
    const facts = mode === 'plain' || !writes ? NO_FACTS : this.#shared.facts.get(sql)
    if (facts.leavesTable === undefined || values.length === 0) return facts
    const message = `SQL Server drops ${facts.leavesTable} as soon as a statement with parameters ends. Create it in a statement with none, then fill it with INSERT.`
    throw new QuernError('UNSUPPORTED', message, { sql })
  }

  #send(command: Command, facts: Facts, watch: (token: ReplyToken) => void): Exchange {
    return this.#start(watch, (callback) => {
      const request = new this.#shared.tedious.Request(this.#textOf(command, facts), callback)
      // Temporary tables and SET options outlive a batch, but not a call of sp_executesql.
      if (command.values.length === 0) {
        this.session.sending(command.sql)
        this.#link.execSqlBatch(request)
      } else {
        this.#shared.types.bind(request, command)
        this.#link.execSql(request)
      }
      return request
    })
  }

  #textOf({ sql }: Command, facts: Facts): string {
    // A script or the server's own defaults may have turned counts off, and a write would then seem to match no row.
    if (facts.counted) return `set nocount off; ${sql}`
    const level = this.#ownOptions.connectionIsolationLevel
    return sql === RESET_ISOLATION && level ? `${SET_ISOLATION} ${this.#link.getIsolationLevelText(level)}` : sql
  }

  async #bulkLoad(table: string, columns: readonly BulkColumn[], rows: unknown[][], sink: ResultSink): Promise<void> {
    const reply = new Reply(sink, this.#shared.layouts)
    const error = await this.#start(
      (token) => reply.take(token),
      (callback) => {
        const bulk = this.#link.newBulkLoad(table, BULK_OPTIONS, callback)
        for (const { name, declaration, nullable } of columns) {
          const wire = this.#shared.types.get(declaration)
          bulk.addColumn(name, wire.type, { ...wire, nullable })
        }
        this.#link.execBulkLoad(bulk, rows)
        return undefined
      },
    ).ended
    if (error !== undefined) throw error
    reply.finish(true)
  }

  #start(
    watch: (token: ReplyToken) => void,
    send: (callback: (error?: unknown) => void) => Request | undefined,
  ): Exchange {
    if (!this.alive) throw new QuernError('CONNECTION', 'The connection to SQL Server has been lost.')
    const watchAll = (token: ReplyToken): void => {
      // The server closes the connection next, but the driver would take another request until it has.
      if (token.name === 'ERROR' && token.class >= FATAL_SEVERITY) this.#fatal = true
      watch(token)
    }
    const exchange = startExchange(this.#link, watchAll, send)
    this.#exchange = exchange
    void exchange.ended.then(() => {
      this.#exchange = undefined
      this.#streamed = undefined
    })
    return exchange
  }
}
