import type { Command, Cursor, ResultSink } from '@quern/core/extend'
import type { Exchange } from './exchange.js'
import { replay } from './exchange.js'
import type { Link } from './link.js'
import type { Listener } from './wire.js'

/** A portal whose rows are fetched on demand. The connection sends nothing else until it ends. */
export class PortalCursor implements Cursor {
  readonly #link: Link
  readonly #command: Command
  readonly #sink: ResultSink
  readonly #describe: () => Promise<unknown>
  #exchange: Exchange | undefined

  /** `describe` asks for the statement's columns, whose types cannot be looked up once the portal is open. */
  constructor(link: Link, command: Command, sink: ResultSink, describe: () => Promise<unknown>) {
    this.#link = link
    this.#command = command
    this.#sink = sink
    this.#describe = describe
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
    await this.#describe()
    const step = statements.write(wire.writer, { ...this.#command, mode: 'once' }, count, true)
    wire.writer.flush()
    return await new Promise((resolve, reject) => {
      this.#exchange = wire.start('cursor', this.#sink, [step], this.#afterFetch(resolve, reject))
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
