import type { BulkLoad, Command, Connection, Cursor, ResultSink } from '@quern/core/extend'
import { compound } from './compound.js'
import { SocketCursor } from './cursor.js'
import type { Link } from './link.js'
import { loadRows } from './load.js'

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
  readonly #link: Link
  readonly #tenure: Tenure

  constructor(link: Link, tenure: Tenure) {
    this.serverVersion = link.client._handshakePacket.serverVersion
    this.reused = tenure.reused
    this.#link = link
    this.#tenure = tenure
  }

  get alive(): boolean {
    return this.#link.alive
  }

  get inTransaction(): boolean {
    return this.#link.inTransaction
  }

  run(command: Command, sink: ResultSink): Promise<void> {
    return this.#link.run(command, sink)
  }

  async runAll(commands: readonly Command[], sink: ResultSink): Promise<void> {
    const whole = compound(commands, this.serverVersion)
    for (const command of whole === undefined ? commands : [whole]) await this.#link.run(command, sink)
  }

  openCursor(command: Command, sink: ResultSink): Cursor {
    return new SocketCursor(this.#link, command, sink, () => this.cancel())
  }

  load(load: BulkLoad): Promise<number> {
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
}
