import type { BulkLoad, Command, Connection, Cursor, ResultSink, SessionGuard, Tenancy } from '@quern/core/extend'
import type { FollowedCommand } from '../procedures/command.js'
import { canCompound, compound } from './compound.js'
import { SocketCursor } from './cursor.js'
import { describe, type Prepared } from './describe.js'
import { loadRows } from './load.js'
import type { State } from './state.js'
import { runInWindows } from './windows.js'

/** Spelled out, since `completion_type` could make them begin another transaction, or hang up. */
const ENDINGS = new Map(['commit', 'rollback'].map((verb) => [verb, `${verb} and no chain no release`]))

const PLAIN_VERB = /^[\s(]*(select|with|insert|update|delete|replace)\b/i

/** How a connection's client is reached and given up. */
export interface Tenure {
  readonly reused: boolean
  cancel(): Promise<void>
  close(): void | Promise<void>
}

/** Runs commands on one MySQL or MariaDB connection. */
export class MysqlConnection implements Connection {
  readonly serverVersion: string
  readonly reused: boolean
  readonly session: SessionGuard
  readonly #state: State
  readonly #tenure: Tenure
  /** The tenant's database. */
  readonly #database: string | undefined

  constructor(state: State, tenure: Tenure, database?: string) {
    this.serverVersion = state.link.client._handshakePacket.serverVersion
    this.reused = tenure.reused
    this.session = state.session
    this.#state = state
    this.#tenure = tenure
    this.#database = database
  }

  get alive(): boolean {
    return this.#state.link.alive
  }

  get inTransaction(): boolean {
    return this.#state.link.inTransaction
  }

  forTenant({ schemas }: Tenancy): Connection {
    const database = schemas?.[0] as string
    this.#state.session.serve(database)
    return new MysqlConnection(this.#state, this.#tenure, database)
  }

  run(command: FollowedCommand, sink: ResultSink): void | Promise<void> {
    const { link, executor, comparisons, session } = this.#state
    if (session.garbled) return session.restoreEncoding().then(() => this.run(command, sink))
    if (command.deferrable && link.pipelines) return link.prelude.defer(command.sql)
    const ending = command.mode === 'plain' ? ENDINGS.get(command.sql) : undefined
    if (ending !== undefined) return link.send([link.query(ending, sink)])
    link.prelude.database = this.#database
    if (command.followedBy !== undefined) return this.#runFollowed(command, command.followedBy, sink)
    const adapted = comparisons.adapt(command)
    return adapted === undefined ? comparisons.askAndRun(command, sink) : executor.run(adapted, sink)
  }

  async runAll(commands: readonly Command[], sink: ResultSink): Promise<void> {
    const { link, executor, comparisons } = this.#state
    const together = link.pipelines || (link.isMariaDb && canCompound(commands))
    // One statement may make the table that the next one names, or change the encoding.
    if (!together || !commands.every(({ sql }) => PLAIN_VERB.test(sql))) {
      for (const command of commands) await this.run(command, sink)
      return
    }
    await this.#enter()
    const adapted: Command[] = []
    for (const command of commands) adapted.push(comparisons.adapt(command) ?? (await comparisons.ask(command)))
    await (link.pipelines ? runInWindows(link, executor, adapted, sink) : executor.run(compound(adapted), sink))
  }

  openCursor(command: Command, sink: ResultSink): Cursor {
    const { link, executor, comparisons } = this.#state
    const start = async (rows: ResultSink): Promise<void> => {
      await this.#enter()
      await executor.run(comparisons.adapt(command) ?? (await comparisons.ask(command)), rows)
    }
    return new SocketCursor(link, start, sink, () => this.cancel())
  }

  async describe(sql: string): Promise<Prepared> {
    await this.#enter()
    return await describe(this.#state.link, sql)
  }

  async load(load: BulkLoad): Promise<number> {
    await this.#enter()
    return loadRows(load, this.#state.executor)
  }

  cancel(): Promise<void> {
    return this.#tenure.cancel()
  }

  close(): void | Promise<void> {
    return this.#tenure.close()
  }

  destroy(): void {
    this.#state.link.lose(new Error('The connection was cut.'))
  }

  /** Makes the session fit for this caller's statements. */
  async #enter(): Promise<void> {
    const { link, session } = this.#state
    if (session.garbled) await session.restoreEncoding()
    link.prelude.database = this.#database
  }

  async #runFollowed(command: Command, sql: string, sink: ResultSink): Promise<void> {
    const { link, executor } = this.#state
    const step = executor.stepFor(command, sink)
    if (step !== undefined && link.pipelines) return link.send([step, link.query(sql, sink)])
    await executor.run(command, sink)
    await link.send([link.query(sql, sink)])
  }
}
