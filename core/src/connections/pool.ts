import type { Command, Connection, Driver } from '../contract/driver.js'
import { QuernError } from '../errors/quern-error.js'
import { CountingSink } from '../rows/sinks.js'
import type { LaneHost } from './lanes.js'
import { Lanes } from './lanes.js'
import type { Scope, Yielder } from './scope.js'
import { LONGEST_TIMER_MS, type Stop } from './stop.js'
import { translate } from './translate.js'
import { type Patience, WaitQueue } from './wait-queue.js'

/** A pool's settings, with every default filled in but that of `max`, which depends on the driver. */
export interface PoolSettings {
  readonly max: number | undefined
  readonly idleMs: number
  readonly acquireTimeoutMs: number
  readonly pipeline: boolean
}

/** Where connections come from, for calls in no transaction. */
export interface Pool extends Scope {
  readonly max: number
  readonly patience: Patience
  /** Another pool, such as a replica's, for the same tenant as this one. */
  beside(other: Pool): Pool
}

const DEFAULT_MAX = 10
/** A stream that has given no row for this long may be waiting for the very call that waits for it. */
const STALLED_MS = 250

/**
 * One driver's connections. Core pools them itself, so that every database has the same limits and errors, and so
 * that an idle connection is handed over with no promise in between.
 */
export class ConnectionPool implements Pool, LaneHost {
  readonly driver: Driver
  readonly pinned = false
  readonly transactional = false
  readonly max: number
  readonly patience: Patience
  readonly #idleMs: number
  readonly #setUp: ((connection: Connection, pool: Pool) => Promise<void>) | undefined
  /** The most recently used is last, so that the others age and are closed. */
  readonly #idle: Connection[] = []
  readonly #waiters = new WaitQueue<Connection>()
  readonly #lanes: Lanes | undefined
  readonly #streams = new Set<Yielder>()
  /** Connections that are idle, in use, opening or closing. */
  #size = 0
  #opening = 0
  /** The fewest that were idle at once since the last sweep: so many have lain unused all that time. */
  #untouched = 0
  #sweeper: NodeJS.Timeout | undefined
  #streamWatch: NodeJS.Timeout | undefined
  #whenEmpty: (() => void) | undefined

  constructor(driver: Driver, settings: PoolSettings, setUp?: (connection: Connection, pool: Pool) => Promise<void>) {
    const max = Math.min(settings.max ?? (driver.borrowed ? Infinity : DEFAULT_MAX), driver.maxConnections ?? Infinity)
    const ms = settings.acquireTimeoutMs
    this.driver = driver
    this.max = max
    this.#idleMs = settings.idleMs
    this.#setUp = setUp
    this.#lanes = settings.pipeline && driver.pipelines !== undefined ? new Lanes(this) : undefined
    this.patience = {
      ms,
      error: () => {
        const raise = max === driver.maxConnections ? '' : 'pool.max or '
        const why =
          this.#opening > 0 && !driver.borrowed
            ? 'the server did not answer.'
            : `all stayed in use. Look for a transaction left open, or raise ${raise}pool.acquireTimeoutMs.`
        return new QuernError('POOL_TIMEOUT', `No connection came free in ${ms} ms: ${why}`)
      },
    }
  }

  /** Whether any connection is in use or awaited. */
  get busy(): boolean {
    return this.#size > this.#idle.length || this.#waiters.length > 0
  }

  beside(other: Pool): Pool {
    return other
  }

  get hasRoom(): boolean {
    return this.#idle.length > 0 || this.#size < this.max
  }

  get waiting(): number {
    return this.#waiters.length
  }

  acquire(caller: Stop, only?: Command): Connection | Promise<Connection> {
    if (this.#whenEmpty !== undefined) throw closed()
    if (this.#lanes !== undefined && only !== undefined && !caller.armed && this.driver.pipelines?.(only)) {
      return this.#lanes.join()
    }
    for (let connection = this.#idle.pop(); connection !== undefined; connection = this.#idle.pop()) {
      if (this.#idle.length < this.#untouched) this.#untouched = this.#idle.length
      if (connection.alive) return connection
      void this.#discard(connection)
    }
    const waiting = this.#waiters.wait(caller, this.patience)
    this.#grow()
    if (this.#streams.size > 0) this.#relieve()
    return waiting
  }

  release(connection: Connection): void {
    if (this.#lanes?.leave(connection)) return
    if (connection.alive && connection.inTransaction) void this.#rollBack(connection)
    else if (connection.alive && connection.session?.drifted) void this.#restore(connection)
    else if (!connection.alive || this.driver.borrowed) void this.#discard(connection)
    else this.#place(connection)
  }

  offer(yielder: Yielder): () => void {
    this.#streams.add(yielder)
    this.#relieve()
    return () => this.#streams.delete(yielder)
  }

  /** Serves those who wait, lets running work finish, and closes every connection. */
  async close(): Promise<void> {
    clearTimeout(this.#sweeper)
    await new Promise<void>((resolve) => {
      this.#whenEmpty = resolve
      for (const connection of this.#idle.splice(0)) void this.#discard(connection)
      this.#relieve()
      this.#vacated()
    })
    clearTimeout(this.#streamWatch)
    await this.driver.close?.()
  }

  #place(connection: Connection): void {
    if (this.#waiters.give(connection)) return
    if (this.#whenEmpty !== undefined || this.driver.borrowed) {
      void this.#discard(connection)
      return
    }
    this.#idle.push(connection)
    if (this.#sweeper === undefined) this.#sweepLater()
  }

  #grow(): void {
    while (this.#size < this.max && this.#opening < this.#waiters.length) void this.#open()
  }

  async #open(): Promise<void> {
    this.#size++
    this.#opening++
    let connection: Connection | undefined
    try {
      connection = await this.driver.open()
      if (!connection.reused) await this.#setUp?.(connection, this)
    } catch (error) {
      this.#opening--
      // What onConnect throws is the caller's own, and passes as it is.
      this.#waiters.fail(connection === undefined ? translate(error, this.driver) : error)
      // Given back whole, it would come again as one that has been set up.
      if (this.driver.borrowed) connection?.destroy()
      await this.#discard(connection)
      return
    }
    this.#opening--
    this.#place(connection)
  }

  async #rollBack(connection: Connection): Promise<void> {
    try {
      await connection.run({ sql: 'rollback', values: [], mode: 'plain', writes: false }, new CountingSink())
    } catch {
      // Cutting it, below, rolls back just as well.
    }
    if (connection.alive && !connection.inTransaction) return this.release(connection)
    connection.destroy()
    await this.#discard(connection)
  }

  async #restore(connection: Connection): Promise<void> {
    try {
      if ((await connection.session?.restore()) === 'reset') await this.#setUp?.(connection, this)
    } catch {
      // No caller may have it as it is, and a new one starts right.
      connection.destroy()
    }
    if (connection.alive && !this.driver.borrowed) this.#place(connection)
    else await this.#discard(connection)
  }

  async #discard(connection: Connection | undefined): Promise<void> {
    await connection?.close()
    this.#size--
    this.#grow()
    this.#vacated()
  }

  #vacated(): void {
    if (this.#size === 0 && this.#waiters.length === 0) this.#whenEmpty?.()
  }

  #sweepLater(): void {
    if (this.driver.keepOpen || this.#idleMs === 0 || this.#idleMs > LONGEST_TIMER_MS) return
    this.#untouched = this.#idle.length
    this.#sweeper = setTimeout(() => {
      this.#sweeper = undefined
      for (const connection of this.#idle.splice(0, this.#untouched)) void this.#discard(connection)
      if (this.#idle.length > 0) this.#sweepLater()
    }, this.#idleMs).unref()
  }

  /**
   * Where streams hold every connection that someone waits for, one must give way, or a query in its loop hangs.
   * Only one that has stalled is asked to, unless it holds the only connection there is.
   */
  #relieve(watched = false): void {
    const closing = this.#whenEmpty !== undefined
    const waiting = this.#waiters.length > 0
    if (this.#streams.size === 0 || !(waiting || closing)) return
    if (waiting && this.max === 1) {
      for (const stream of this.#streams) stream.drain()
      return
    }
    if (!watched && this.#streamWatch !== undefined) return
    const stalled = [...this.#streams].filter((stream) => stream.stalled() && watched)
    if (closing) for (const stream of stalled) stream.drain()
    else if (this.#streams.size >= this.max) stalled[0]?.drain()
    this.#streamWatch = setTimeout(() => {
      this.#streamWatch = undefined
      this.#relieve(true)
    }, STALLED_MS)
  }
}

/** The error for a call on a database that has been closed. */
export function closed(): QuernError {
  return new QuernError('CLOSED', 'The database has been closed.')
}
