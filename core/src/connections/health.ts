import type { Connection, Probe } from '../contract/driver.js'
import { CountingSink } from '../rows/sinks.js'

/** A server that takes longer over so small a question is taken for gone. At worst that costs a new connection. */
const PROBE_MS = 1000
/** The share of a lifetime by which it may be shorter, so that connections opened together do not end together. */
const JITTER = 0.2

/** Why every connection is to be checked: one of them was lost, or was refused a write. */
export type Doubt = 'lost' | 'read-only'

/** How long connections may live, and lie idle unchecked. 0 sets no limit. */
export interface HealthSettings {
  readonly maxLifetimeMs: number
  readonly checkAfterIdleMs: number
}

interface History {
  readonly endsAt: number
  usedAt: number
  doubt: Doubt | undefined
}

/** Knows which of a pool's connections are fit for a caller. It reads the wall clock, which runs on through a suspend. */
export class Health {
  readonly #probe: Probe | undefined
  readonly #lifetimeMs: number
  readonly #idleMs: number
  readonly #histories = new Map<Connection, History>()

  constructor(probe: Probe | undefined, { maxLifetimeMs, checkAfterIdleMs }: HealthSettings) {
    this.#probe = probe
    this.#lifetimeMs = maxLifetimeMs || Infinity
    this.#idleMs = (probe && checkAfterIdleMs) || Infinity
  }

  opened(connection: Connection): void {
    const now = Date.now()
    const endsAt = now + this.#lifetimeMs * (1 - JITTER * Math.random())
    this.#histories.set(connection, { endsAt, usedAt: now, doubt: undefined })
  }

  closed(connection: Connection): void {
    this.#histories.delete(connection)
  }

  doubt(why: Doubt): void {
    if (this.#probe === undefined) return
    for (const history of this.#histories.values()) if (history.doubt !== 'read-only') history.doubt = why
  }

  /** What a connection needs before its next caller. One that is `in use` has just shown that it is not silent. */
  needs(connection: Connection, state: 'idle' | 'in use'): 'nothing' | 'a check' | 'closing' {
    const history = this.#histories.get(connection) as History
    const now = Date.now()
    if (now >= history.endsAt) return 'closing'
    if (state === 'in use') history.usedAt = now
    return history.doubt !== undefined || now - history.usedAt > this.#idleMs ? 'a check' : 'nothing'
  }

  /** Asks the server, and says whether the connection may stay. One that may not is cut. */
  async check(connection: Connection): Promise<boolean> {
    const { sql, needsWriter } = this.#probe as Probe
    const history = this.#histories.get(connection) as History
    const mustWrite = needsWriter || history.doubt === 'read-only'
    history.doubt = undefined
    let answered = false
    // After a stall of the event loop, the answer may be waiting to be read.
    const timer = setTimeout(() => setImmediate(() => answered || connection.destroy()), PROBE_MS)
    // A server that refuses the question is there all the same.
    const readOnly = await givesRow(connection, sql).catch(() => false)
    answered = true
    clearTimeout(timer)
    history.usedAt = Date.now()
    if (readOnly && mustWrite) connection.destroy()
    return connection.alive
  }
}

/** Runs a statement of the driver's own, and says whether it gave a row. */
export async function givesRow(connection: Connection, sql: string): Promise<boolean> {
  const sink = new CountingSink()
  await connection.run({ sql, values: [], mode: 'plain', writes: false }, sink)
  return sink.received > 0
}
