import type { BatchObservableResult, Counter, Histogram, Meter, Observable } from '@opentelemetry/api'
import type { PoolUsage, TracedPool, TracedWait } from '@quern/core/extend'

const POOL_NAME = 'db.client.connection.pool.name'

/** The conventions' buckets for a duration, in seconds. */
export const SECONDS = {
  unit: 's',
  advice: { explicitBucketBoundaries: [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10] },
}

/** The metrics of every pool that has been used since it was made. It keeps no pool alive. */
export class PoolMetrics {
  readonly #meter: Meter
  readonly #seen = new WeakSet<TracedPool>()
  readonly #pools = new Set<WeakRef<TracedPool>>()
  readonly #forgetting = new FinalizationRegistry<WeakRef<TracedPool>>((gone) => this.#pools.delete(gone))
  readonly #levels: Readonly<Record<'count' | 'min' | 'max' | 'waiting', Observable>>
  readonly #waitTime: Histogram
  readonly #timeouts: Counter
  /** The names in the last report. The SDK repeats a last value for ever, so one that has gone is given as zero. */
  #reported = new Set<string>()

  constructor(meter: Meter) {
    const level = (name: string, description: string, unit = '{connection}'): Observable =>
      meter.createObservableUpDownCounter(`db.client.connection.${name}`, { description, unit })
    this.#meter = meter
    this.#levels = {
      count: level('count', 'Connections in each state.'),
      min: level('idle.min', 'Connections kept open when idle.'),
      max: level('max', 'The most connections allowed.'),
      waiting: level('pending_requests', 'Callers waiting for a connection.', '{request}'),
    }
    this.#waitTime = meter.createHistogram('db.client.connection.wait_time', {
      description: 'How long it took to get a connection when none was idle.',
      ...SECONDS,
    })
    this.#timeouts = meter.createCounter('db.client.connection.timeouts', {
      description: 'Callers who got no connection in time.',
      unit: '{timeout}',
    })
    meter.addBatchObservableCallback(this.#report, Object.values(this.#levels))
  }

  follow(pool: TracedPool): void {
    if (this.#seen.has(pool)) return
    const reference = new WeakRef(pool)
    this.#seen.add(pool)
    this.#pools.add(reference)
    this.#forgetting.register(pool, reference)
  }

  waited({ pool, durationMs, error }: TracedWait): void {
    const attributes = { [POOL_NAME]: nameOf(pool) }
    this.follow(pool)
    if (error === undefined) this.#waitTime.record(durationMs / 1000, attributes)
    else if ((error as { readonly code?: unknown } | null)?.code === 'POOL_TIMEOUT') this.#timeouts.add(1, attributes)
  }

  stop(): void {
    this.#meter.removeBatchObservableCallback(this.#report, Object.values(this.#levels))
  }

  readonly #report = (result: BatchObservableResult): void => {
    const open = new Map<string, PoolUsage[]>()
    for (const reference of this.#pools) {
      const pool = reference.deref()
      const usage = pool?.usage()
      if (pool === undefined || usage === undefined) this.#pools.delete(reference)
      else open.set(nameOf(pool), [...(open.get(nameOf(pool)) ?? []), usage])
    }
    for (const name of new Set([...open.keys(), ...this.#reported])) {
      const total = (part: keyof PoolUsage): number => open.get(name)?.reduce((sum, usage) => sum + usage[part], 0) ?? 0
      const attributes = { [POOL_NAME]: name }
      for (const state of ['used', 'idle'] as const) {
        result.observe(this.#levels.count, total(state), { ...attributes, 'db.client.connection.state': state })
      }
      for (const part of ['min', 'max', 'waiting'] as const) result.observe(this.#levels[part], total(part), attributes)
    }
    this.#reported = new Set(open.keys())
  }
}

/** In the form that the conventions suggest. Pools to one database share a name, and are added up. */
function nameOf({ dialect, endpoint }: TracedPool): string {
  const port = endpoint?.port === undefined ? '' : `:${endpoint.port}`
  return `${endpoint?.host ?? dialect.name}${port}/${endpoint?.database ?? ''}`
}
