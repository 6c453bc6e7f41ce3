import {
  type BulkLoad,
  type Command,
  type Connection,
  type Cursor,
  type Layout,
  QuernError,
  type ResultSink,
} from '@quern/core/extend'
import { type Descriptions, TYPE_QUERY } from '../rows/layouts.js'
import { Collector } from './collector.js'
import type { Exchange, ExchangeKind, HeldResult } from './exchange.js'
import { Loader } from './load.js'
import { Session } from './session.js'
import type { Statements, Step } from './statements.js'
import { CANCELLED, type Wire } from './wire.js'

const NO_STEPS: readonly Step[] = []

/** What lasts as long as a client does, however often it is borrowed. */
export interface Link {
  readonly wire: Wire
  readonly statements: Statements
  readonly descriptions: Descriptions
  /** Made by the first connection on it. */
  session?: Session
}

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
  readonly #statements: Statements
  readonly #descriptions: Descriptions
  readonly #tenure: Tenure
  #knownLoader: Loader | undefined

  constructor(link: Link, tenure: Tenure) {
    const { wire, statements, descriptions } = link
    link.session ??= new Session(wire, (sql, values) => this.#ask(sql, values))
    this.session = link.session
    this.#wire = wire
    this.#statements = statements
    this.#descriptions = descriptions
    this.#tenure = tenure
    this.reused = tenure.reused
  }

  get alive(): boolean {
    return this.#wire.alive
  }

  get inTransaction(): boolean {
    return this.#wire.inTransaction
  }

  run(command: Command, sink: ResultSink): Promise<void> {
    if (command.mode !== 'plain') return this.runAll([command], sink)
    if (this.#wire.reported.garbles) return this.#inUtf8().then(() => this.run(command, sink))
    if (command.data !== undefined) return this.#loader().copy(command.sql, [command.data], sink)
    this.#wire.reported.sending(command.sql)
    this.#wire.writer.query(command.sql)
    const running = this.#exchange('simple', sink, NO_STEPS)
    return command.sql === 'commit' ? running.then(checkCommitted) : (running as Promise<never>)
  }

  /** One write and one Sync: after a failure the server skips the rest. */
  runAll(commands: readonly Command[], sink: ResultSink): Promise<void> {
    if (this.#wire.reported.garbles) return this.#inUtf8().then(() => this.runAll(commands, sink))
    const { writer } = this.#wire
    const steps = commands.map((command) => this.#statements.write(writer, command, 0))
    writer.sync()
    return this.#exchange('steps', sink, steps, commands) as Promise<never>
  }

  openCursor(command: Command, sink: ResultSink): Cursor {
    const wire = this.#wire
    let exchange: Exchange | undefined
    const start = async (count: number): Promise<boolean> => {
      if (wire.reported.garbles) await this.#inUtf8()
      // Types cannot be looked up while the cursor is open, so its columns are asked for first.
      await this.#describe(command.sql)
      const step = this.#statements.write(wire.writer, { ...command, mode: 'once' }, count)
      wire.writer.flush()
      return await new Promise((resolve, reject) => {
        exchange = wire.start('cursor', sink, [step], this.#afterFetch(resolve, reject))
      })
    }
    const resume = (open: Exchange, last: boolean): Promise<boolean> =>
      new Promise((resolve, reject) => wire.resume(open, last, this.#afterFetch(resolve, reject)))
    return {
      read(count): Promise<boolean> {
        if (exchange === undefined) return start(count)
        wire.writer.execute(count)
        return resume(exchange, false)
      },
      async close(): Promise<void> {
        if (exchange === undefined) return
        wire.writer.close('P', '')
        await resume(exchange, true)
      },
    }
  }

  async load(load: BulkLoad): Promise<number | undefined> {
    if (this.#wire.reported.garbles) await this.#inUtf8()
    return await this.#loader().load(load)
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

  #loader(): Loader {
    this.#knownLoader ??= new Loader(this.#wire, {
      run: (command, sink) => this.run(command, sink),
      describe: (sql) => this.#describe(sql),
      startCopy: (sink) => this.#exchange('load', sink, NO_STEPS),
    })
    return this.#knownLoader
  }

  async #ask(sql: string, values: readonly unknown[]): Promise<unknown[][]> {
    const sink = new Collector()
    await this.run({ sql, values, mode: 'once', writes: false }, sink)
    return sink.rows
  }

  async #inUtf8(): Promise<void> {
    this.#wire.writer.query("set client_encoding = 'UTF8'")
    await this.#exchange('simple', new Collector(), NO_STEPS)
    this.#wire.reported.note('client_encoding', 'UTF8')
  }

  /** A statement's columns, without running it. */
  async #describe(sql: string): Promise<Layout> {
    const sink = new Collector()
    this.#wire.writer.parse('', sql).describe('S', '').sync()
    await this.#exchange('steps', sink, NO_STEPS)
    return sink.layout
  }

  /** Gives the last command's tag. `again` are the commands to send once more if their statement was stale. */
  #exchange(
    kind: ExchangeKind,
    sink: ResultSink,
    steps: readonly Step[],
    again?: readonly Command[],
  ): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#wire.start(kind, sink, steps, ({ error, stale, held, lastTag, hasRows }) => {
        // The change is reported only at the end, when text may already have been misread.
        if (this.#wire.reported.garbles && (steps.length > 1 || (hasRows && kind === 'steps')))
          reject(error ?? garbled())
        else if (error === undefined) resolve(held === undefined ? lastTag : this.#release(held, sink))
        else if (stale && again !== undefined && !this.inTransaction) resolve(this.runAll(again, sink))
        else reject(error)
      })
    })
  }

  #afterFetch(resolve: (more: boolean) => void, reject: (error: unknown) => void) {
    return (exchange: Exchange, more: boolean): void => {
      if (exchange.held !== undefined) this.#replay(exchange.held, exchange.sink)
      exchange.held = undefined
      if (exchange.error === undefined) resolve(more)
      else reject(exchange.error)
    }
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
    for (const row of types) this.#descriptions.learn(row)
    this.#replay(held, sink)
  }

  #replay(held: readonly HeldResult[], sink: ResultSink): void {
    for (const { description, rows } of held) {
      sink.begin(this.#descriptions.settle(description))
      for (const [row, offset] of rows) sink.add(row, offset)
    }
  }
}

/** The server answers the COMMIT of a failed transaction with ROLLBACK, and no error. */
function checkCommitted(tag: unknown): void {
  if (tag === 'ROLLBACK')
    throw new QuernError('TRANSACTION_ABORTED', 'The transaction had failed, and was rolled back.')
}

function garbled(): QuernError {
  return new QuernError(
    'UNSUPPORTED',
    'A statement changed client_encoding, which would garble text. Quern needs UTF8.',
  )
}
