import { setTimeout as sleep } from 'node:timers/promises'
import type { Cursor, Layout, ResultSink } from '@quern/core/extend'
import { errnoOf, INTERRUPTED } from './explain.js'
import type { Link } from './link.js'

/** How long unwanted rows are read and dropped before the statement is killed. */
const DRAIN_MS = 50

/** The server sends all of a result unasked, so a cursor holds it back by not reading the socket. */
export class SocketCursor implements Cursor, ResultSink {
  readonly wanted = Infinity
  matched = 0
  extra: unknown
  readonly #link: Link
  readonly #run: (sink: ResultSink) => Promise<void>
  readonly #cancel: () => Promise<void>
  #sink: ResultSink | undefined
  /** Resolves when the statement has ended, to `false`. */
  #running: Promise<boolean> | undefined
  #missing = 0
  #fetch: { resolve(more: boolean): void; reject(error: unknown): void } | undefined
  #ended = false

  constructor(link: Link, run: (sink: ResultSink) => Promise<void>, sink: ResultSink, cancel: () => Promise<void>) {
    this.#link = link
    this.#run = run
    this.#sink = sink
    this.#cancel = cancel
  }

  begin(layout: Layout): void {
    this.#sink?.begin(layout)
  }

  add(row: unknown, offset?: number): void {
    if (this.#sink === undefined) return
    this.#sink.add(row, offset)
    if (--this.#missing !== 0) return
    // The rest of what has already been read still arrives.
    this.#link.client.stream.pause()
    this.#fetch?.resolve(true)
  }

  read(count: number): Promise<boolean> {
    if (this.#ended) return this.#running as Promise<boolean>
    this.#missing = count
    this.#running ??= this.#start()
    this.#link.client.stream.resume()
    return new Promise((resolve, reject) => {
      this.#fetch = { resolve, reject }
    })
  }

  async close(): Promise<void> {
    this.#sink = undefined
    this.#link.client.stream.resume()
    const ended = this.#running?.catch((error: unknown) => {
      if (errnoOf(error) !== INTERRUPTED) throw error
    })
    const waiting = new AbortController()
    try {
      await Promise.race([ended, sleep(DRAIN_MS, undefined, { signal: waiting.signal })])
    } finally {
      waiting.abort()
    }
    if (this.#running === undefined || this.#ended) return
    // A request that failed on its way may still arrive, so this connection can run nothing more.
    await this.#cancel().catch((error: unknown) => this.#link.lose(error))
    await ended
  }

  #start(): Promise<boolean> {
    const running = this.#run(this).then(() => false)
    const end = (): void => {
      this.#ended = true
      this.#link.client.stream.resume()
      running.then(this.#fetch?.resolve, this.#fetch?.reject)
    }
    running.then(end, end)
    return running
  }
}
