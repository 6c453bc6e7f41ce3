import { channel } from 'node:diagnostics_channel'
import type { QueryEvent } from '../api/results.js'
import type { Dialect } from '../contract/dialect.js'
import type { Endpoint } from '../contract/source.js'

/** A pool's connections and callers at one moment. */
export interface PoolUsage {
  readonly used: number
  readonly idle: number
  readonly waiting: number
  readonly min: number
  readonly max: number
}

/** A pool, as the channels' subscribers see it. It is the same object for as long as the pool lives. */
export interface TracedPool {
  readonly dialect: Dialect
  readonly endpoint: Endpoint | undefined
  /** Nothing once it is closed, or where the caller's own pool holds the connections. */
  usage(): PoolUsage | undefined
}

/** A message of the tracing channel `quern:query`. */
export interface TracedQuery extends QueryEvent {
  readonly pool: TracedPool
  /** The first schema of a tenant on a shared pool. */
  readonly schema: string | undefined
}

/** A message of the channel `quern:wait`: a caller who found no idle connection has got one, or has failed. */
export interface TracedWait {
  readonly pool: TracedPool
  readonly durationMs: number
  readonly error: unknown
}

const waits = channel('quern:wait')

/** Tells subscribers how a wait for a connection ends. */
export function traceWait(pool: TracedPool, granted: Promise<unknown>): void {
  if (!waits.hasSubscribers) return
  const start = performance.now()
  const publish = (error?: unknown): void =>
    waits.publish({ pool, durationMs: performance.now() - start, error } satisfies TracedWait)
  granted.then(() => publish(), publish)
}
