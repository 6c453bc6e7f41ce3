import type { Command, Cursor, ResultSink } from '@quern/core/extend'
import type { Exchange } from './exchange.js'
import { replay } from './exchange.js'
import type { Link } from './link.js'
import type { Step } from './statements.js'
import type { Listener } from './wire.js'

/** What a cursor needs of its connection. */
export interface CursorHost {
  /** Asks for the statement's columns, whose types cannot be looked up once the portal is open. */
  describe(sql: string): Promise<unknown>
  /** Writes what must go before the statement. */
  writeLead(steps: Step[]): void
}

/** A portal whose rows are fetched on demand. The connection sends nothing else until it ends. */
export class PortalCursor implements Cursor {
  readonly #link: Link
  readonly #command: Command
  readonly #sink: ResultSink
  readonly #host: CursorHost
  #exchange: Exchange | undefined

  constructor(link: Link, command: Command, sink: ResultSink, host: CursorHost) {
    this.#link = link
    this.#command = command
    this.#sink = sink
    this.#host = host
  }

  read(count: number): Promise<boolean> {
    if (this.#exchange === undefined) return this.#start(count)
    this.#link.wire.writer.execute(count)
    return this.#resume(this.#exchange, false)
  }

  async close(): Promise<void> {
    if (this.#exchange === undefined) return
    this.#link.wire.writer.close('P', '')
    await this.#resume(this.#exchange, true)
  }

  async #start(count: number): Promise<boolean> {
    const { wire, statements } = this.#link
    await this.#host.describe(this.#command.sql)
    const steps: Step[] = []
    this.#host.writeLead(steps)
    steps.push(statements.write(wire.writer, { ...this.#command, mode: 'once' }, count, steps.length === 0))
    wire.writer.flush()
    return await new Promise((resolve, reject) => {
      this.#exchange = wire.start('cursor', this.#sink, steps, this.#afterFetch(resolve, reject))
    })
  }

  #resume(exchange: Exchange, last: boolean): Promise<boolean> {
    return new Promise((resolve, reject) => this.#link.wire.resume(exchange, last, this.#afterFetch(resolve, reject)))
  }

  #afterFetch(resolve: (more: boolean) => void, reject: (error: unknown) => void): Listener {
    return (exchange, more) => {
      if (exchange.held !== undefined) replay(exchange.held, this.#link.descriptions, exchange.sink)
      exchange.held = undefined
      if (exchange.error === undefined) resolve(more)
      else reject(exchange.error)
    }
  }
}
