import type { Command, Connection, Driver } from '../contract/driver.js'
import type { Source } from '../contract/source.js'
import { QuernError } from '../errors/quern-error.js'
import { CountingSink } from '../rows/sinks.js'
import { type PoolUsage, type TracedPool, traceWait } from './channels.js'
import { type Doubt, Health, type HealthSettings } from './health.js'
import { type LaneHost, Lanes } from './lanes.js'
import type { Scope, Yielder } from './scope.js'
import { LONGEST_TIMER_MS, type Stop } from './stop.js'
import { StreamHolders } from './stream-holders.js'
import { translate } from './translate.js'
import { type Patience, WaitQueue } from './wait-queue.js'

/** A pool's settings, with every default filled in but that of `max`, which depends on the driver. */
export interface PoolSettings extends HealthSettings {
  readonly min: number
  /** Told when a connection that nobody waits for cannot be opened to make up `min`. */
  readonly report: (error: unknown) => void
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
  readonly traced: TracedPool
  readonly #min: number
  readonly #report: (error: unknown) => void
  readonly #idleMs: number
  readonly #setUp: ((connection: Connection, pool: Pool) => Promise<void>) | undefined
  /** The most recently used is last, so that the others age and are closed. */
  readonly #idle: Connection[] = []
  readonly #waiters = new WaitQueue<Connection>()
  readonly #lanes: Lanes | undefined
  readonly #streams = new StreamHolders(this)
  /** Absent where there is nothing to look after, so that a call reads no clock. */
  readonly #health: Health | undefined
  /** Connections that are idle, in use, opening or closing. */
  #size = 0
  /** Those that are opening or being checked, for whoever waits. */
  #opening = 0
  /** The fewest that were idle at once since the last sweep: so many have lain unused all that time. */
  #untouched = 0
  #sweeper: NodeJS.Timeout | undefined
  #whenEmpty: (() => void) | undefined

  constructor(
    { dialect, endpoint }: Source,
    driver: Driver,
    settings: PoolSettings,
    setUp?: (connection: Connection, pool: Pool) => Promise<void>,
  ) {
    const { borrowed, keepOpen, probe } = driver
    const usualMax = borrowed ? Infinity : Math.max(DEFAULT_MAX, settings.min)
    const max = Math.min(settings.max ?? usualMax, driver.maxConnections ?? Infinity)
    const ms = settings.acquireTimeoutMs
    this.driver = driver
    this.max = max
    this.traced = { dialect, endpoint, usage: () => this.#usage() }
    this.#min = borrowed ? 0 : Math.min(settings.min, max)
    this.#report = settings.report
    this.#idleMs = settings.idleMs
    if (!borrowed && !keepOpen && (probe !== undefined || settings.maxLifetimeMs > 0))
      this.#health = new Health(probe, settings)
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

  get closing(): boolean {
    return this.#whenEmpty !== undefined
  }

  isFit(connection: Connection): boolean {
    return connection.alive && (this.#health?.needs(connection, 'in use') ?? 'nothing') === 'nothing'
  }

  /** Has each connection checked before its next caller. */
  doubt(why: Doubt): void {
    this.#health?.doubt(why)
  }

  acquire(caller: Stop, only?: Command): Connection | Promise<Connection> {
    if (this.closing) throw closed()
    if (this.#lanes !== undefined && only !== undefined && !caller.armed && this.driver.pipelines?.(only)) {
      return this.#lanes.join()
    }
    for (let connection = this.#idle.pop(); connection !== undefined; connection = this.#idle.pop()) {
      if (this.#idle.length < this.#untouched) this.#untouched = this.#idle.length
      const need = connection.alive ? (this.#health?.needs(connection, 'idle') ?? 'nothing') : 'closing'
      if (need === 'nothing') return connection
      if (need === 'closing') void this.#discard(connection)
      else {
        void this.#check(connection)
        break
      }
    }
    const waiting = this.#waiters.wait(caller, this.patience)
    traceWait(this.traced, waiting)
    this.#grow()
    this.#streams.relieve()
    return waiting
  }

  release(connection: Connection): void {
    if (this.#lanes?.leave(connection)) return
    if (connection.alive && connection.inTransaction) void this.#rollBack(connection)
    else if (connection.alive && connection.session?.drifted) void this.#restore(connection)
    else this.#reuse(connection)
  }

  offer(yielder: Yielder): () => void {
    return this.#streams.add(yielder)
  }

  /** Serves those who wait, lets running work finish, and closes every connection. */
  async close(): Promise<void> {
    clearTimeout(this.#sweeper)
    await new Promise<void>((resolve) => {
      this.#whenEmpty = resolve
      for (const connection of this.#idle.splice(0)) void this.#discard(connection)
      this.#streams.relieve()
      this.#vacated()
    })
    this.#streams.stop()
    await this.driver.close?.()
  }

  #usage(): PoolUsage | undefined {
    if (this.driver.borrowed || (this.closing && this.#size === 0)) return undefined
    const idle = this.#idle.length
    return { used: this.#size - this.#opening - idle, idle, waiting: this.waiting, min: this.#min, max: this.max }
  }

  #reuse(connection: Connection): void {
    const usable = connection.alive && !this.driver.borrowed
    const need = usable ? (this.#health?.needs(connection, 'in use') ?? 'nothing') : 'closing'
    if (need === 'nothing') this.#place(connection)
    else if (need === 'a check' && !this.closing) void this.#check(connection)
    else void this.#discard(connection)
  }

  async #check(connection: Connection): Promise<void> {
    const health = this.#health as Health
    this.#opening++
    const fit = await health.check(connection)
    this.#opening--
    if (fit) return this.#place(connection)
    // The others lead to the same server. Waiting for each in turn would hold up the callers for longer.
    for (const other of [connection, ...this.#idle.splice(0)]) {
      if (other !== connection && health.needs(other, 'idle') === 'nothing') this.#place(other)
      else {
        other.destroy()
        void this.#discard(other)
      }
    }
  }

  #place(connection: Connection): void {
    if (this.#waiters.give(connection)) return
    if (this.closing || this.driver.borrowed) {
      void this.#discard(connection)
      return
    }
    this.#idle.push(connection)
    if (this.#sweeper === undefined) this.#sweepLater()
  }

  #grow(): void {
    while (this.#size < this.max && this.#opening < this.#waiters.length) void this.#open()
  }

  /** Follows a success or a sweep, never a failure, so that a server that is down is not asked again and again. */
  #fill(): void {
    while (this.#size < this.#min && !this.closing) void this.#open()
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
      const failure = connection === undefined ? translate(error, this.driver) : error
      if (!this.#waiters.fail(failure) && this.#min > 0) this.#report(failure)
      // Given back whole, it would come again as one that has been set up.
      if (this.driver.borrowed) connection?.destroy()
      await this.#discard(connection)
      return
    }
    this.#opening--
    this.#health?.opened(connection)
    this.#place(connection)
    this.#fill()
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
    this.#reuse(connection)
  }

  async #discard(connection: Connection | undefined): Promise<void> {
    if (connection !== undefined) this.#health?.closed(connection)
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
      const spare = Math.min(this.#untouched, this.#size - this.#min)
      for (const connection of this.#idle.splice(0, spare)) void this.#discard(connection)
      this.#fill()
      if (this.#idle.length > 0) this.#sweepLater()
    }, this.#idleMs).unref()
  }
}

/** The error for a call on a database that has been closed. */
export function closed(): QuernError {
  return new QuernError('CLOSED', 'The database has been closed.')
}
