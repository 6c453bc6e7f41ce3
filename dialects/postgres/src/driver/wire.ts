import type { Socket } from 'node:net'
import type { ResultSink } from '@quern/core/extend'
import type { Channel } from './channel.js'
import type { PgClient } from './driver-api.js'
import { Exchange, type ExchangeHost, type ExchangeKind } from './exchange.js'
import { ending } from './explain.js'
import { MessageWriter } from './messages.js'
import type { Reported } from './reported.js'
import type { Schema, Step, Surroundings } from './statements.js'

/** The state of a statement that was cancelled or timed out. */
export const CANCELLED = '57014'
const CHANGES_SCHEMA = /^(?:ALTER|DROP|DISCARD|DEALLOCATE)/
/** Each can free a lock, or change a table under it, while a transaction stays open. */
const ENDS_SPAN = new Set(['ROLLBACK', 'COMMIT', 'DO', 'CALL'])
const NO_DATA = 'Quern sends no COPY data'

/** Told when an exchange has ended or, with `more`, has paused. */
export type Listener = (exchange: Exchange, more: boolean) => void

/** One client's exchanges with the server, which answers them in order, and the state that they leave it in. */
export class Wire implements ExchangeHost, Surroundings {
  alive = true
  inTransaction = false
  span = 0
  pooled = false
  /** A number that stays the same for as long as one transaction lasts. */
  transaction = 0
  /** How many transactions have ended without a commit. */
  rollbacks = 0
  readonly schema: Schema
  readonly reported: Reported
  readonly writer = new MessageWriter()
  readonly #channel: Channel
  /** Set where an idle connection is not to keep the process alive. */
  readonly #owned: PgClient | undefined
  /** Those that have been sent and not ended. Only shared statements are ever more than one. */
  readonly #exchanges: Exchange[] = []
  /** Set where callers share it, so that what they send in one turn goes in one write. */
  gathers = false
  #synced = false

  constructor(client: PgClient, channel: Channel, schema: Schema, reported: Reported, owned: boolean) {
    this.reported = reported
    this.schema = schema
    this.#channel = channel
    this.#owned = owned ? client : undefined
    this.#owned?.connection.stream.unref()
  }

  /** Sends what has been written, as a new exchange. */
  start(kind: ExchangeKind, sink: ResultSink, steps: readonly Step[], listener: Listener): Exchange {
    const exchange = new Exchange(this, kind, sink, steps)
    exchange.listener = listener
    this.#exchanges.push(exchange)
    if (!this.inTransaction) this.#moveOn()
    this.#synced = kind !== 'cursor'
    const bytes = this.writer.take()
    if (this.alive) {
      const socket = this.#owned?.connection.stream
      socket?.ref()
      if (this.gathers && socket?.writableCorked === 0) gather(socket)
      this.#channel.start(bytes, exchange)
    } else this.lose(new Error('The connection has been lost.'))
    return exchange
  }

  /** Sends more of the exchange that is running. */
  send(written: MessageWriter): void {
    const bytes = written.take()
    if (this.alive) this.#channel.write(bytes)
  }

  /** Sends what has been written for a paused cursor. With `last`, that ends it. */
  resume(exchange: Exchange, last: boolean, listener: Listener): void {
    if (exchange !== this.#exchanges[0]) {
      this.writer.take()
      listener(exchange, false)
      return
    }
    exchange.listener = listener
    if (this.#synced) this.writer.take()
    else this.#channel.write((last ? this.writer.sync() : this.writer.flush()).take())
    this.#synced ||= last
  }

  did(tag: string): void {
    if (CHANGES_SCHEMA.test(tag)) this.schema.epoch++
    if (ENDS_SPAN.has(tag)) this.span++
    if (tag === 'RESET' || tag === 'DISCARD ALL') this.reported.unseen = true
  }

  paused(exchange: Exchange, more: boolean): void {
    if (this.#synced) return
    if (more) tell(exchange, true)
    else {
      this.#synced = true
      this.#channel.write(this.writer.sync().take())
    }
  }

  refuseCopy(): void {
    this.#channel.write(this.writer.copyFail(NO_DATA).take())
  }

  /**
   * A server that has read as far as the refusal has passed over the statement's Sync, and needs another. One that
   * failed before reading has not, and a second Sync would end the next exchange before its rows had come. After a
   * cancel request there is no telling.
   */
  copyFailed(error: unknown): void {
    const { code, message = '' } = error as { readonly code?: string; readonly message?: string }
    if (message.includes(NO_DATA)) this.#channel.write(this.writer.sync().take())
    else if (code === CANCELLED) this.lose(error)
  }

  ended(exchange: Exchange, inTransaction: boolean): void {
    if (exchange !== this.#exchanges[0]) return
    this.inTransaction = inTransaction
    if (!inTransaction) this.#moveOn()
    if (!inTransaction && (exchange.error !== undefined || exchange.lastTag === 'ROLLBACK')) this.rollbacks++
    this.#exchanges.shift()
    if (this.#exchanges.length === 0) this.#owned?.connection.stream.unref()
    tell(exchange, false)
  }

  /** Fails what is running. An error that the server sent first stays the reason. */
  lose(error: unknown): void {
    this.alive = this.inTransaction = false
    for (const exchange of this.#exchanges.splice(0)) {
      exchange.error = ending(exchange.error ?? error)
      exchange.stale = false
      tell(exchange, false)
    }
  }

  #moveOn(): void {
    this.span++
    this.transaction++
  }
}

function tell(exchange: Exchange, more: boolean): void {
  const { listener } = exchange
  exchange.listener = undefined
  listener?.(exchange, more)
}

function gather(socket: Socket): void {
  socket.cork()
  process.nextTick(() => socket.uncork())
}
