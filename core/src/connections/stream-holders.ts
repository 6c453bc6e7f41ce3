import type { Yielder } from './scope.js'

/** A stream that has given no row for this long may be waiting for the very call that waits for it. */
const STALLED_MS = 250

/** What `StreamHolders` needs of its pool. */
export interface HolderHost {
  readonly max: number
  readonly waiting: number
  readonly closing: boolean
}

/** The streams that hold a pool's connections. */
export class StreamHolders {
  readonly #pool: HolderHost
  readonly #streams = new Set<Yielder>()
  #watch: NodeJS.Timeout | undefined

  constructor(pool: HolderHost) {
    this.#pool = pool
  }

  /** Notes a stream, until the returned function is called. */
  add(stream: Yielder): () => void {
    this.#streams.add(stream)
    this.relieve()
    return () => this.#streams.delete(stream)
  }

  /**
   * Where streams hold every connection that someone waits for, one must give way, or a query in its loop hangs.
   * Only one that has stalled is asked to, unless it holds the only connection there is.
   */
  relieve(watched = false): void {
    const { max, waiting, closing } = this.#pool
    if (this.#streams.size === 0 || !(waiting > 0 || closing)) return
    if (waiting > 0 && max === 1) {
      for (const stream of this.#streams) stream.drain()
      return
    }
    if (!watched && this.#watch !== undefined) return
    const stalled = [...this.#streams].filter((stream) => stream.stalled() && watched)
    if (closing) for (const stream of stalled) stream.drain()
    else if (this.#streams.size >= max) stalled[0]?.drain()
    this.#watch = setTimeout(() => {
      this.#watch = undefined
      this.relieve(true)
    }, STALLED_MS)
  }

  stop(): void {
    clearTimeout(this.#watch)
  }
}
