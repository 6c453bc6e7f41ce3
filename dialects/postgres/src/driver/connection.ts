import type { Tenancy } from '@quern/core/extend'
import {
  type BulkLoad,
  type Command,
  type Connection,
  type Cursor,
  type Layout,
  QuernError,
  type ResultSink,
} from '@quern/core/extend'
import type { CheckedCommand } from '../procedures/check.js'
import { CHECK_FAILED } from '../procedures/check.js'
import { TYPE_QUERY } from '../rows/layouts.js'
import { Collector } from './collector.js'
import { PortalCursor } from './cursor.js'
import { describingStep, type Parsed } from './describe.js'
import type { Exchange, ExchangeKind, HeldResult } from './exchange.js'
import { replay } from './exchange.js'
import type { Lead, Link } from './link.js'
import { Loader } from './load.js'
import { Session } from './session.js'
import type { Step } from './statements.js'
import { TenantConnection } from './tenant.js'
import { CANCELLED, type Wire } from './wire.js'

const NO_STEPS: readonly Step[] = []
const BEGIN: Step = { statement: undefined, parses: true, parsing: 0, own: 'begin' }
const CHECK: Step = { ...BEGIN, own: 'check' }

/** How a connection's client is reached and given up. */
export interface Tenure {
  readonly reused: boolean
  cancel(): Promise<void>
  close(): void | Promise<void>
  destroy(): void
}

/** Runs commands on one PostgreSQL connection. */
export class PostgresConnection implements Connection {
  /** Nothing depends on it. */
  readonly serverVersion = ''
  readonly reused: boolean
  readonly session: Session
  readonly #wire: Wire
  readonly #link: Link
  readonly #tenure: Tenure
  readonly #lead: Lead | undefined
  #knownLoader: Loader | undefined
  /** The statements that open a transaction, until they are sent. */
  #begin: readonly string[] | undefined

  constructor(link: Link, tenure: Tenure, lead?: Lead) {
    this.#lead = lead
    const { wire } = link
    link.session ??= new Session(wire, (sql, values) => this.#ask(sql, values))
    this.session = link.session
    this.#wire = wire
    this.#link = link
    this.#tenure = tenure
    this.reused = tenure.reused
  }

  get alive(): boolean {
    return this.#wire.alive
  }

  get inTransaction(): boolean {
    return this.#wire.inTransaction
  }

  run(command: Command, sink: ResultSink): void | Promise<void> {
    if (command.deferrable) return this.#defer([...(this.#begin ?? []), command.sql])
    return command.mode === 'plain' ? this.#runPlain(command, sink) : this.runAll([command], sink)
  }

  /** One write and one Sync: after a failure the server skips the rest, so nothing runs behind a failed BEGIN. */
  runAll(commands: readonly CheckedCommand[], sink: ResultSink): Promise<void> {
    const wire = this.#wire
    if (wire.reported.garbles) return this.#inUtf8().then(() => this.runAll(commands, sink))
    const { writer } = wire
    const { statements } = this.#link
    const begin = this.#begin
    const steps: Step[] = []
    this.#begin = undefined
    for (const sql of begin ?? []) {
      writer.parse('', sql).bind('', [], undefined).execute(0)
      steps.push(BEGIN)
    }
    let first = !this.#writeLead(steps) && commands[0]?.check === undefined
    for (const command of commands) {
      if (command.check !== undefined) {
        writer.parse('', command.check.sql).bind('', command.check.values, undefined)
        steps.push(CHECK)
      }
      steps.push(statements.write(writer, command, 0, first, this.#lead?.namespace))
      first = false
    }
    writer.sync()
    return new Promise((resolve, reject) => {
      wire.start('steps', sink, steps, (exchange) => {
        const { error, held } = exchange
        if (wire.reported.garbles && (commands.length > 1 || exchange.hasRows)) reject(error ?? garbled())
        else if (error !== undefined) resolve(this.#recover(exchange, commands, begin))
        else resolve(held && this.#release(held, sink))
      })
    })
  }

  openCursor(command: Command, sink: ResultSink): Cursor {
    return new PortalCursor(this.#link, command, sink, {
      describe: (sql) => this.#describe(sql),
      writeLead: (steps) => this.#writeLead(steps),
    })
  }

  async describe(sql: string): Promise<Parsed> {
    const { step, parsed } = describingStep()
    await this.#describe(sql, step)
    return parsed()
  }

  async load(load: BulkLoad): Promise<number | undefined> {
    if (this.#wire.reported.garbles) await this.#inUtf8()
    return await this.#loader().load(load)
  }

  forTenant(tenancy: Tenancy): Connection {
    return new TenantConnection(
      tenancy,
      this.#link,
      this.session,
      (lead) => new PostgresConnection(this.#link, this.#tenure, lead),
    )
  }

  cancel(): Promise<void> {
    return this.#tenure.cancel()
  }

  close(): void | Promise<void> {
    return this.#tenure.close()
  }

  destroy(): void {
    this.#wire.lose(new Error('The connection was cut.'))
    this.#tenure.destroy()
  }

  /** Writes the tenant's switch if it is due, and says whether it was. */
  #writeLead(steps: Step[]): boolean {
    if (!this.#lead?.due) return false
    this.#lead.take().forEach((command, at) => {
      steps.push({ ...this.#link.statements.write(this.#wire.writer, command, 0, at === 0), own: 'switch' })
    })
    return true
  }

  #defer(begin: readonly string[]): void {
    this.#begin = begin
    this.#wire.inTransaction = true
  }

  async #runPlain({ sql, data }: Command, sink: ResultSink): Promise<void> {
    const wire = this.#wire
    if (this.#begin !== undefined && (sql === 'commit' || sql === 'rollback')) {
      this.#begin = undefined
      wire.inTransaction = false
      return
    }
    if (this.#unready) await this.runAll([], sink)
    if (data !== undefined) return await this.#loader().copy(sql, [data], sink)
    wire.reported.sending(sql)
    wire.writer.query(sql)
    const { lastTag } = await this.#exchange('simple', sink)
    // The server answers the COMMIT of a failed transaction with ROLLBACK, and no error.
    if (sql === 'commit' && lastTag === 'ROLLBACK') {
      throw new QuernError('TRANSACTION_ABORTED', 'The transaction had failed, and was rolled back.')
    }
  }

  /** Whether something must be sent first, for an exchange that cannot take it along. */
  get #unready(): boolean {
    return this.#begin !== undefined || this.#wire.reported.garbles || (this.inTransaction && this.#lead?.due === true)
  }

  /** After a failure: runs the commands again if they never started and can now succeed, and otherwise throws. */
  async #recover(
    exchange: Exchange,
    commands: readonly Command[],
    begin: readonly string[] | undefined,
  ): Promise<void> {
    const { error, stale, failedOwn, sink } = exchange
    if (failedOwn === 'begin') this.destroy()
    if (failedOwn === 'check' && this.alive && (error as { code?: unknown }).code !== CANCELLED) {
      sink.extra = CHECK_FAILED
      return
    }
    if (!stale || (this.inTransaction && begin === undefined)) throw error
    if (begin !== undefined) {
      await this.run({ sql: 'rollback', values: [], mode: 'plain', writes: false }, sink)
      this.#defer(begin)
    }
    await this.runAll(commands, sink)
  }

  #loader(): Loader {
    this.#knownLoader ??= new Loader(this.#wire, {
      run: (command, sink) => this.run(command, sink),
      describe: (sql) => this.#describe(sql),
      startCopy: (sink) => this.#exchange('load', sink),
    })
    return this.#knownLoader
  }

  async #ask(sql: string, values?: readonly unknown[]): Promise<unknown[][]> {
    const sink = new Collector()
    await this.run({ sql, values: values ?? [], mode: values ? 'once' : 'plain', writes: false }, sink)
    return sink.rows
  }

  async #inUtf8(): Promise<void> {
    this.#wire.writer.query("set client_encoding = 'UTF8'")
    await this.#exchange('simple', new Collector())
    this.#wire.reported.note('client_encoding', 'UTF8')
  }

  /** A statement's columns, without running it. */
  async #describe(sql: string, step?: Step): Promise<Layout> {
    const sink = new Collector()
    if (this.#unready) await this.runAll([], sink)
    const steps: Step[] = []
    this.#writeLead(steps)
    if (step !== undefined) steps.push(step)
    this.#wire.writer.parse('', sql).describe('S', '').sync()
    await this.#exchange('steps', sink, steps)
    return sink.layout
  }

  /** Sends what has been written. */
  async #exchange(kind: ExchangeKind, sink: ResultSink, steps = NO_STEPS): Promise<Exchange> {
    const exchange = await new Promise<Exchange>((resolve) => this.#wire.start(kind, sink, steps, resolve))
    if (exchange.error !== undefined) throw exchange.error
    if (exchange.held !== undefined) await this.#release(exchange.held, sink)
    return exchange
  }

  /** Looks up the types that results were held back for, and hands the results over. */
  async #release(held: readonly HeldResult[], sink: ResultSink): Promise<void> {
    const oids = new Set(held.flatMap(({ description }) => description.fields.map(({ oid }) => oid)))
    let types: unknown[][]
    try {
      types = await this.#ask(TYPE_QUERY, [`{${[...oids]}}`])
    } catch (error) {
      // The caller's statement is done, so a cancel request came too late for it.
      if ((error as { code?: unknown }).code !== CANCELLED || this.inTransaction) throw error
      return this.#release(held, sink)
    }
    for (const row of types) this.#link.descriptions.learn(row)
    replay(held, this.#link.descriptions, sink)
  }
}

/** The change is reported only at the end of an exchange, when text may already have been misread. */
function garbled(): QuernError {
  return new QuernError(
    'UNSUPPORTED',
    'A statement changed client_encoding, which would garble text. Quern needs UTF8.',
  )
}
