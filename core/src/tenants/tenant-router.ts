import type { DatabaseOptions } from '../api/database-options.js'
import type { Database } from '../api/queryable.js'
import type { TenantId, Tenants } from '../api/tenants.js'
import { LONGEST_TIMER_MS } from '../connections/stop.js'
import type { Source } from '../contract/source.js'
import { Ambient } from '../engine/ambient.js'
import { checkOptions } from '../engine/check-options.js'
import type { Engine } from '../engine/engine.js'
import { describeValue } from '../errors/describe-value.js'
import { QuernError } from '../errors/quern-error.js'
import { DatabaseHandle, openEngine } from '../handles/database-handle.js'
import { type PlaceLimits, Places } from './places.js'
import { Tenant } from './tenant.js'

/** What a `TenantRouter` needs. */
export interface RouterOptions<Id> extends PlaceLimits {
  /** The options that all tenants share. `pool.acquireTimeoutMs` also limits a run's wait for its tenant to open. */
  readonly shared: DatabaseOptions
  readonly resolve: (id: Id) => Promise<[Source, DatabaseOptions]>
}

const DEFAULT_WAIT_MS = 30_000

class TenantDatabase extends DatabaseHandle {
  override close(): Promise<void> {
    const advice = 'Use tenants.evict(id) for one tenant, or tenants.close() for all.'
    return Promise.reject(new QuernError('UNSUPPORTED', `tenants.db cannot be closed. ${advice}`))
  }
}

/** Sends each call on `db` to the database of the enclosing `run`. */
export class TenantRouter<Id extends TenantId> implements Tenants<Id> {
  readonly db: Database = new TenantDatabase(() => this.#currentEngine())
  readonly #options: RouterOptions<Id>
  readonly #places: Places
  // One for all tenants, because every AsyncLocalStorage slows every promise in the process.
  readonly #ambient: Ambient = new Ambient(this)
  readonly #current = new Map<string, Tenant>()
  /** Tenants that take no new runs and have not closed yet, each with those who wait for that. */
  readonly #retired = new Map<Tenant, (() => void)[]>()
  #closed = false

  constructor(options: RouterOptions<Id>) {
    checkOptions(options.shared)
    this.#options = options
    this.#places = new Places(options, (tenant) => this.#retire(tenant))
  }

  run<T>(id: Id, work: () => T | PromiseLike<T>): Promise<T> {
    let tenant: Tenant
    try {
      if (typeof work !== 'function')
        throw new QuernError('CONFIG', `run needs a function, not ${describeValue(work)}.`)
      tenant = this.#find(id)
    } catch (error) {
      return Promise.reject(error)
    }
    tenant.runs++
    let result: Promise<T>
    try {
      result =
        tenant.engine === undefined
          ? this.#whenOpen(tenant).then(() => this.#ambient.run(this, tenant, work))
          : Promise.resolve(this.#ambient.run(this, tenant, work))
    } catch (error) {
      result = Promise.reject(error)
    }
    return result.then(
      (value) => {
        this.#release(tenant)
        return value
      },
      (error: unknown) => {
        this.#release(tenant)
        throw error
      },
    )
  }

  async evict(id: Id): Promise<void> {
    const tenant = this.#current.get(keyOf(id))
    if (tenant === undefined) return
    // Waiting for a busy tenant could be waiting for the caller's own run.
    const idle = tenant.idle
    this.#retire(tenant)
    if (idle) await tenant.closing
  }

  async close(): Promise<void> {
    this.#closed = true
    for (const tenant of this.#current.values()) this.#retire(tenant)
    this.#stopFollowing()
    // Neither a run that awaits this call, nor one around it or waiting for its place, can end before it does.
    const inRun = this.#enclosing() !== undefined
    const others = [...this.#retired].filter(([tenant]) => !inRun || tenant.runs === 0)
    await Promise.all(others.map(([, waiters]) => new Promise<void>((resolve) => waiters.push(resolve))))
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  #find(id: Id): Tenant {
    const key = keyOf(id)
    if (this.#retired.size > 0) {
      // A run inside an evicted tenant's transaction must stay in it.
      for (const tenant of this.#retired.keys()) {
        if (tenant.key === key && tenant.engine && tenant.runs > 0 && this.#ambient.get(tenant.engine)) return tenant
      }
    }
    if (!this.#closed) return this.#current.get(key) ?? this.#add(key, id)
    // Running work may finish, and a run for its own tenant is part of it.
    const enclosing = this.#enclosing()
    if (enclosing?.key === key) return enclosing
    throw allClosed()
  }

  /** The tenant of the run that the present call is made in, unless all its runs have ended. */
  #enclosing(): Tenant | undefined {
    const tenant = this.#ambient.get(this) as Tenant | undefined
    return tenant !== undefined && tenant.runs > 0 ? tenant : undefined
  }

  /** Resolves before it asks for a place, so that an unknown or slow tenant costs no other its place. */
  #add(key: string, id: Id): Tenant {
    const tenant = new Tenant(key)
    this.#current.set(key, tenant)
    tenant.ready.catch(() => this.#retire(tenant))
    this.#ambient
      .run(this, undefined, () => this.#options.resolve(id))
      .then(([source, options]) => {
        if (tenant.closing !== undefined) return
        tenant.open = (): Engine => openEngine(source, options, this.#ambient)
        this.#places.request(tenant)
      }, tenant.fail)
    return tenant
  }

  #whenOpen(tenant: Tenant): Promise<void> {
    const { shared, max } = this.#options
    const waitMs = Math.min((shared.pool?.acquireTimeoutMs ?? DEFAULT_WAIT_MS) || Infinity, LONGEST_TIMER_MS)
    let timer: NodeJS.Timeout | undefined
    return new Promise<void>((resolve, reject) => {
      tenant.ready.then(resolve, reject)
      timer = setTimeout(() => {
        if (tenant.open !== undefined) {
          const message = `All ${max} open tenants stayed busy for ${waitMs} ms. Raise max, or end runs sooner.`
          return reject(new QuernError('POOL_TIMEOUT', message))
        }
        // Or a `resolve` that never settles would shut this tenant out for good.
        this.#retire(tenant)
        reject(new QuernError('TIMEOUT', `resolve did not answer within pool.acquireTimeoutMs, ${waitMs} ms.`))
      }, waitMs)
    }).finally(() => clearTimeout(timer))
  }

  #release(tenant: Tenant): void {
    if (--tenant.runs > 0) return
    tenant.lastUsed = performance.now()
    if (tenant.retired || tenant.engine === undefined) this.#retire(tenant)
    else this.#places.admit()
  }

  #retire(tenant: Tenant): void {
    if (!tenant.retired) {
      tenant.retired = true
      this.#current.delete(tenant.key)
      this.#retired.set(tenant, [])
    }
    if (tenant.runs > 0) return
    tenant.closing ??= this.#places
      .close(tenant)
      .catch((error: unknown) => tenant.engine?.observer.report(error))
      .finally(() => {
        for (const resolve of this.#retired.get(tenant) ?? []) resolve()
        this.#retired.delete(tenant)
        this.#stopFollowing()
      })
  }

  /** An `AsyncLocalStorage` slows the process until it is disabled. */
  #stopFollowing(): void {
    if (this.#closed && this.#retired.size === 0) this.#ambient.dispose()
  }

  #currentEngine(): Engine {
    const tenant = this.#ambient.get(this) as Tenant | undefined
    if (tenant?.engine === undefined) {
      if (this.#closed) throw allClosed()
      throw new QuernError('CONFIG', 'tenants.db has no tenant here. Use it inside tenants.run(id, work).')
    }
    if (tenant.runs > 0) return tenant.engine
    if (tenant.closing !== undefined && !tenant.engine.busy) {
      const advice = 'Await all work inside tenants.run, or give later work a run of its own.'
      throw new QuernError('CLOSED', `This call came after its run had ended and its tenant had closed. ${advice}`)
    }
    tenant.lastUsed = performance.now()
    return tenant.engine
  }
}

function allClosed(): QuernError {
  return new QuernError('CLOSED', 'The tenants have been closed.')
}

function keyOf(id: unknown): string {
  if (typeof id === 'string' && id !== '') return id
  if (typeof id === 'bigint' || Number.isSafeInteger(id)) return String(id)
  const given = id === '' ? 'an empty string' : describeValue(id)
  throw new QuernError('INVALID_INPUT', `A tenant's id must be a string or an exact integer, not ${given}.`)
}
