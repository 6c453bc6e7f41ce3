import type { BulkLoad, Command, Connection, Cursor, ResultSink, SessionGuard } from '@quern/core/extend'
import type { Comparisons } from './comparisons.js'
import { canCompound, compound } from './compound.js'
import { SocketCursor } from './cursor.js'
import type { Link } from './link.js'
import { loadRows } from './load.js'

/** Spelled out, since `completion_type` could make them begin another transaction, or hang up. */
const ENDINGS = new Map(['commit', 'rollback'].map((verb) => [verb, `${verb} and no chain no release`]))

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
  readonly #link: Link
  readonly #comparisons: Comparisons
  readonly #tenure: Tenure

  constructor(link: Link, comparisons: Comparisons, tenure: Tenure) {
    this.serverVersion = link.client._handshakePacket.serverVersion
    this.reused = tenure.reused
    this.session = link.session
    this.#link = link
    this.#comparisons = comparisons
    this.#tenure = tenure
  }

  get alive(): boolean {
    return this.#link.alive
  }

  get inTransaction(): boolean {
    return this.#link.inTransaction
  }

  run(command: Command, sink: ResultSink): Promise<void> {
    const adapted = this.#adapt(command)
    return adapted instanceof Promise ? adapted.then((own) => this.#link.run(own, sink)) : this.#link.run(adapted, sink)
  }

  async runAll(commands: readonly Command[], sink: ResultSink): Promise<void> {
    if (!this.#link.isMariaDb || !canCompound(commands)) {
      for (const command of commands) await this.run(command, sink)
      return
    }
    const adapted: Command[] = []
    for (const command of commands) adapted.push(await this.#adapt(command))
    await this.#link.run(compound(adapted), sink)
  }

  openCursor(command: Command, sink: ResultSink): Cursor {
    return new SocketCursor(
      this.#link,
      (rows) => this.run(command, rows),
      sink,
      () => this.cancel(),
    )
  }

  async load(load: BulkLoad): Promise<number> {
    if (this.#link.session.garbled) await this.#link.session.restoreEncoding()
    return loadRows(load, this.#link)
  }

  cancel(): Promise<void> {
    return this.#tenure.cancel()
  }

  close(): void | Promise<void> {
    return this.#tenure.close()
  }

  destroy(): void {
    this.#link.lose(new Error('The connection was cut.'))
  }

  /** Makes the session and a command fit for each other. Only where the server must be asked is there a promise. */
  #adapt(command: Command): Command | Promise<Command> {
    const { session } = this.#link
    if (session.garbled) return session.restoreEncoding().then(() => this.#adapt(command))
    const ending = command.mode === 'plain' ? ENDINGS.get(command.sql) : undefined
    return ending === undefined ? this.#comparisons.adapt(command) : { ...command, sql: ending }
  }
}
