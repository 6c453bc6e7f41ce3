import { LRUCache } from 'lru-cache'
import type { DatabaseOptions } from '../api/database-options.js'
import type { Queryable } from '../api/queryable.js'
import type { Doubt } from '../connections/health.js'
import { Observer } from '../connections/observer.js'
import { ConnectionPool, closed } from '../connections/pool.js'
import { Replicas } from '../connections/replicas.js'
import { LONGEST_TIMER_MS } from '../connections/stop.js'
import type { Dialect } from '../contract/dialect.js'
import type { Driver } from '../contract/driver.js'
import type { Source } from '../contract/source.js'
import { describeValue } from '../errors/describe-value.js'
import { QuernError } from '../errors/quern-error.js'
import { Compiler } from '../params/compiler.js'
import { Readers } from '../rows/readers.js'
import { Ambient } from './ambient.js'
import { checkOptions } from './check-options.js'
import type { Level } from './level.js'
import type { Held } from './pin.js'
import { pin } from './pin.js'
import { UnknownOptions } from './unknown-options.js'

const MOST_REMEMBERED = 1000
const DEFAULT_IDLE_MS = 30_000
const DEFAULT_CHECK_AFTER_IDLE_MS = 2000
const DEFAULT_ACQUIRE_TIMEOUT_MS = 30_000

/** An `afterCommit` action. It is `live` while closing has to wait for it. */
interface Action {
  live: boolean
}

/** Makes what `onConnect` is given. The handles supply it, since the engine knows none of them. */
export type ConnectionOf = (level: Level) => Queryable

/** What one database owns, however many tenants use it: its pools, caches and hooks, until they are closed. */
export class Resources {
  readonly dialect: Dialect
  readonly timeoutMs: number
  readonly compiler: Compiler
  readonly readers: Readers
  readonly observer: Observer
  readonly unknownOptions: UnknownOptions
  /** What the dialect has chosen to remember of this database. */
  readonly memory = new LRUCache<string, object>({ max: MOST_REMEMBERED })
  readonly pool: ConnectionPool
  readonly replicas: Replicas
  readonly ambient: Ambient
  /** The open transactions that came from `begin`. */
  readonly held = new Set<Held>()
  readonly #connectionOf: ConnectionOf
  readonly #ownsAmbient: boolean
  /** The ambient key of the `afterCommit` actions that a call is made in. */
  readonly #actions = {}
  /** Transactions and pinned connections under way, which may yet need the pool. */
  #active = 0
  #whenQuiet: (() => void) | undefined
  #closing: Promise<void> | undefined

  constructor(source: Source, options: DatabaseOptions, connectionOf: ConnectionOf, ambient?: Ambient) {
    checkOptions(options)
    this.#connectionOf = connectionOf
    this.dialect = checkSource(source).dialect
    this.timeoutMs = options.timeoutMs ?? source.defaults?.timeoutMs ?? 0
    this.compiler = new Compiler(this.dialect, options.naming)
    this.readers = new Readers(options.naming)
    this.observer = new Observer(this.dialect.name, options)
    this.unknownOptions = new UnknownOptions(this.observer)
    this.pool = this.#createPool(source, options)
    const replicas = (options.replicas ?? []).map((replica) => this.#createPool(checkSource(replica), options))
    this.replicas = new Replicas(replicas, this.observer)
    this.ambient = ambient ?? new Ambient()
    this.#ownsAmbient = ambient === undefined
  }

  /** Whether any call, stream or transaction is unfinished. */
  get busy(): boolean {
    return this.#active > 0 || this.pool.busy || this.replicas.pools.some((pool) => pool.busy)
  }

  get closed(): boolean {
    return this.#closing !== undefined
  }

  /** Has the connections of this driver's pool checked. */
  doubt(driver: Driver, why: Doubt): void {
    for (const pool of [this.pool, ...this.replicas.pools]) if (pool.driver === driver) pool.doubt(why)
  }

  /** Counts a transaction or a pinned connection as running, until `exit`. */
  enter(): void {
    this.#active++
  }

  exit(): void {
    if (--this.#active === 0) this.#whenQuiet?.()
  }

  /** Runs an action that follows a commit. Its transaction counts as running, unless the action closes the database. */
  async afterCommit(action: () => unknown): Promise<void> {
    const running: Action = { live: true }
    await this.observer.shield(() => this.ambient.run(this.#actions, running, action))
    if (running.live) running.live = false
    else this.enter()
  }

  /** Refuses new calls, lets running work finish, and closes every connection. */
  close(): Promise<void> {
    for (const action of this.ambient.values(this.#actions) as Action[]) {
      if (action.live) this.exit()
      action.live = false
    }
    this.#closing ??= this.#close()
    return this.#closing
  }

  async #close(): Promise<void> {
    if (this.#active > 0) {
      const abandonHeld = (): void => {
        for (const held of this.held) held.abort(closed())
      }
      // One that its holder never ends must not keep the database open for good.
      const timer = setInterval(abandonHeld, Math.min(this.pool.patience.ms || Infinity, LONGEST_TIMER_MS))
      await new Promise<void>((resolve) => {
        this.#whenQuiet = resolve
      })
      clearInterval(timer)
    }
    // A read that a replica fails goes on to the primary, so that closes last.
    if (this.replicas.pools.length > 0) await Promise.all(this.replicas.pools.map((pool) => pool.close()))
    await this.pool.close()
    if (this.#ownsAmbient) this.ambient.dispose()
  }

  #createPool(source: Source, { pool, prepare, onConnect }: DatabaseOptions): ConnectionPool {
    const { dialect, defaults } = source
    if (dialect.name !== this.dialect.name) {
      throw new QuernError('CONFIG', `A replica of a ${this.dialect.name} database cannot be ${dialect.name}.`)
    }
    const settings = {
      max: pool?.max ?? defaults?.pool?.max,
      min: pool?.min ?? defaults?.pool?.min ?? 0,
      report: (error: unknown): void => void this.observer.report(error),
      maxLifetimeMs: pool?.maxLifetimeMs ?? defaults?.pool?.maxLifetimeMs ?? 0,
      checkAfterIdleMs: pool?.checkAfterIdleMs ?? DEFAULT_CHECK_AFTER_IDLE_MS,
      idleMs: pool?.idleMs ?? defaults?.pool?.idleMs ?? DEFAULT_IDLE_MS,
      acquireTimeoutMs: pool?.acquireTimeoutMs ?? defaults?.pool?.acquireTimeoutMs ?? DEFAULT_ACQUIRE_TIMEOUT_MS,
      pipeline: pool?.pipeline ?? false,
    }
    const made = new ConnectionPool(
      source,
      source.createDriver({ prepare: prepare ?? defaults?.prepare ?? true, pipeline: settings.pipeline }),
      settings,
      onConnect &&
        (async (connection, owner) => {
          await pin(connection, owner.driver, this.held, (level) => onConnect(this.#connectionOf(level)))
          await connection.session?.adopt()
        }),
    )
    this.observer.pools.set(made.driver, made.traced)
    return made
  }
}

function checkSource(source: Source): Source {
  if (typeof source?.createDriver === 'function') return source
  const message = `The connect of @quern/core takes a source, as a dialect package makes it, not ${describeValue(source)}. For a URL, use the connect of "quern".`
  throw new QuernError('CONFIG', message)
}
