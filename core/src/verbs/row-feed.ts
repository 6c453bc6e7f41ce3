import type { CancelOptions } from '../api/call-options.js'
import { Call } from '../connections/call.js'
import type { Scope, Yielder } from '../connections/scope.js'
import type { Cursor } from '../contract/driver.js'
import type { Mappable } from '../contract/row-mapping.js'
import type { Engine } from '../engine/engine.js'
import type { BoundCommand } from '../params/compiler.js'
import { RowSink } from '../rows/sinks.js'
import type { LoadRelated } from './related.js'

/** Rows fetched at a time: few enough to keep memory flat with wide rows, enough to hide the round trips. */
const BATCH = 1000

/** What is made of a feed's rows. */
interface FeedMapping {
  readonly as: Mappable | undefined
  readonly loadRelated: LoadRelated | undefined
}

/** A running statement whose rows are taken a batch at a time. It frees its connection as early as it can. */
export class RowFeed implements Yielder {
  readonly #engine: Engine
  readonly #command: BoundCommand
  readonly #call: Call
  readonly #sink: RowSink
  /** The database's default limit covers each fetch, so that a slow consumer is not a timeout. */
  readonly #fetchLimitMs: number
  readonly #loadRelated: LoadRelated | undefined
  /** With related rows: the batches of parents that still lack them, and the parents that are ready. */
  readonly #waiting: unknown[][] = []
  readonly #completed: unknown[][] = []
  #cursor: Cursor | undefined
  /** Steps on the connection run one after another, whoever asks for them. */
  #queue: Promise<void> = Promise.resolve()
  #finished = false
  #fetching = false
  #moved = true
  #failure: { readonly error: unknown } | undefined
  #withdraw: (() => void) | undefined
  #report: { resolve(): void; reject(error: unknown): void } | undefined

  constructor(
    engine: Engine,
    scope: Scope,
    command: BoundCommand,
    options: CancelOptions | undefined,
    mapping: FeedMapping,
  ) {
    this.#engine = engine
    this.#command = command
    this.#call = new Call(engine, scope, options)
    this.#sink = new RowSink(engine.readers, mapping.as, Infinity)
    this.#loadRelated = mapping.loadRelated
    this.#fetchLimitMs = options?.timeoutMs === undefined ? engine.timeoutMs : 0
  }

  /** Starts the statement. Throws if it fails before its first row. */
  async open(): Promise<this> {
    await this.#step(() => this.#start())
    if (this.#failure !== undefined && this.#sink.received === 0) throw this.#failure.error
    if (!this.#finished) {
      this.#call.listener = () => void this.#step(() => this.#call.check())
      this.#withdraw = this.#call.scope.offer(this)
    }
    return this
  }

  /** The next rows; none at the end. Rows that came before a failure are given before it is thrown. */
  async next(): Promise<unknown[]> {
    let rows = this.#take()
    while (rows.length === 0 && !this.#finished) {
      await this.#step(() => this.#fetch())
      rows = this.#take()
    }
    if (rows.length === 0 && this.#failure !== undefined) throw this.#failure.error
    return rows
  }

  /** Throws once the stream has been stopped, so that rows already fetched are not handed out after an abort. */
  check(): void {
    this.#moved = true
    if (this.#call.reason !== undefined) throw this.#call.error()
  }

  stalled(): boolean {
    const stalled = !this.#moved && !this.#fetching
    this.#moved = false
    return stalled
  }

  drain(): void {
    this.#withdraw?.()
    void this.#step(async () => {
      while (!this.#finished) await this.#fetch()
    })
  }

  async close(): Promise<void> {
    await this.#step(() => this.#finish())
    this.#call.end()
  }

  #take(): unknown[] {
    return this.#loadRelated === undefined ? this.#sink.take() : (this.#completed.shift() ?? [])
  }

  #step(work: () => void | Promise<void>): Promise<void> {
    this.#queue = this.#queue
      .then(() => (this.#finished ? undefined : work()))
      .catch((error: unknown) => {
        this.#failure ??= { error }
        return this.#finish()
      })
    return this.#queue
  }

  async #start(): Promise<void> {
    const [call, command, sink] = [this.#call, this.#command, this.#sink]
    await call.acquire()
    if (this.#loadRelated !== undefined) {
      // A connection runs nothing else while a result is open, so the parents are all read first.
      await call.send(command, sink)
      const parents = sink.take()
      for (let at = 0; at < parents.length; at += BATCH) this.#waiting.push(parents.slice(at, at + BATCH))
      return this.#afterFetch(parents.length > 0)
    }
    // A write is run to its end, so that leaving the loop early cannot decide whether it happens.
    if (command.writes || call.connection.openCursor === undefined) {
      await call.send(command, sink)
      return this.#afterFetch(false)
    }
    call.admit(command)
    if (this.#engine.observer.listening) {
      const lifetime = (): Promise<void> =>
        new Promise((resolve, reject) => {
          this.#report = { resolve, reject }
        })
      call.observe(command, sink, lifetime).catch(() => undefined)
    }
    await this.#fetch()
  }

  async #fetch(): Promise<void> {
    const [call, command] = [this.#call, this.#command]
    call.admit(command)
    this.#fetching = true
    if (this.#fetchLimitMs > 0) call.limit(this.#fetchLimitMs)
    if (this.#loadRelated !== undefined) {
      const parents = this.#waiting.shift() ?? []
      await this.#loadRelated(call, parents)
      this.#completed.push(parents)
      return this.#afterFetch(this.#waiting.length > 0)
    }
    const more = await call.attempt(command, (connection) => {
      this.#cursor ??= connection.openCursor?.(command, this.#sink) as Cursor
      return this.#cursor.read(BATCH)
    })
    await this.#afterFetch(more)
  }

  async #afterFetch(more: boolean): Promise<void> {
    if (this.#fetchLimitMs > 0) this.#call.limit(0)
    this.#fetching = false
    this.#moved = true
    if (!more) this.#cursor = undefined
    if (this.#sink.failure !== undefined) throw this.#sink.failure.error
    if (!more) await this.#finish()
  }

  async #finish(): Promise<void> {
    if (this.#finished) return
    const cursor = this.#cursor
    this.#withdraw?.()
    try {
      if (cursor !== undefined && this.#call.connection.alive) {
        if (this.#fetchLimitMs > 0) this.#call.limit(this.#fetchLimitMs)
        await this.#call.attempt(this.#command, () => cursor.close(), true)
        // Stopping the statement may have ended its transaction on the server.
        this.#call.scope.settled?.(undefined)
      }
    } catch {
      // Nobody wants the remaining rows, and a transaction has been told of the failure.
    }
    this.#finished = true
    this.#call.release()
    if (this.#failure === undefined) this.#report?.resolve()
    else this.#report?.reject(this.#failure.error)
    // The signal is still followed while buffered rows are handed out, but nothing may keep the process alive.
    this.#call.limit(0)
    if (this.#failure !== undefined) this.#call.end()
  }
}
