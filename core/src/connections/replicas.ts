import { QuernError } from '../errors/quern-error.js'
import { CountingSink } from '../rows/sinks.js'
import { Call } from './call.js'
import type { Observer } from './observer.js'
import type { ConnectionPool, Pool } from './pool.js'

interface Replica {
  readonly pool: Pool
  /** When to look at it again, by `performance.now()`; `undefined` while it is healthy. */
  probeAt: number | undefined
  probing: boolean
}

const PROBE_EVERY_MS = 1000
const PROBE_TIMEOUT_MS = 2000
const PROBE = { sql: 'select 1', values: [], mode: 'plain', writes: false } as const

/** Spreads reads over the healthy replicas. No read waits for one that is known to be down. */
export class Replicas {
  readonly pools: readonly ConnectionPool[]
  readonly #replicas: readonly Replica[]
  readonly #observer: Observer
  #next = 0

  constructor(pools: readonly ConnectionPool[], observer: Observer) {
    this.pools = pools
    this.#replicas = pools.map((pool) => ({ pool, probeAt: undefined, probing: false }))
    this.#observer = observer
  }

  /** Runs a read on the next replica that can serve it, or else on the primary. */
  async read<T>(primary: Pool, read: (pool: Pool) => Promise<T>): Promise<T> {
    const healthy = this.#replicas.filter((replica) => this.#isHealthy(replica))
    this.#next = (this.#next + 1) % Number.MAX_SAFE_INTEGER
    const first = this.#next
    for (let tried = 0; tried < healthy.length; tried++) {
      const replica = healthy[(first + tried) % healthy.length] as Replica
      if (replica.probeAt !== undefined) continue
      try {
        return await read(primary.beside(replica.pool))
      } catch (error) {
        const code = error instanceof QuernError ? error.code : undefined
        // A slow statement and a server that has fallen silent look alike. A probe tells them apart.
        if (code === 'TIMEOUT' || code === 'CANCELLED') void this.#probe(replica)
        if (code !== 'CONNECTION' && code !== 'POOL_TIMEOUT') throw error
        this.#markDown(replica, error)
      }
    }
    return read(primary)
  }

  #isHealthy(replica: Replica): boolean {
    if (replica.probeAt !== undefined && replica.probeAt <= performance.now()) void this.#probe(replica)
    return replica.probeAt === undefined
  }

  #markDown(replica: Replica, error: unknown): void {
    if (replica.probeAt === undefined) void this.#observer.report(error)
    replica.probeAt = performance.now() + PROBE_EVERY_MS
  }

  /** Asks the server itself, since an idle connection to a silent one still looks alive. */
  async #probe(replica: Replica): Promise<void> {
    if (replica.probing) return
    replica.probing = true
    const call = new Call({ observer: this.#observer, timeoutMs: PROBE_TIMEOUT_MS }, replica.pool, undefined)
    try {
      await call.acquire()
      await call.attempt(PROBE, (connection) => connection.run(PROBE, new CountingSink()))
      replica.probeAt = undefined
    } catch (cause) {
      if (cause instanceof QuernError && cause.code === 'CLOSED') return
      this.#markDown(
        replica,
        new QuernError('CONNECTION', 'A replica does not answer, so reads go elsewhere.', { cause }),
      )
    } finally {
      call.end()
      replica.probing = false
    }
  }
}
