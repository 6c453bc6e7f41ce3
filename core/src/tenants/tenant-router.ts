import type { DatabaseOptions } from '../api/database-options.js'
import type { Database } from '../api/queryable.js'
import type { EachOptions, TenantId, TenantOutcome, Tenants } from '../api/tenants.js'
import { Observer } from '../connections/observer.js'
import { LONGEST_TIMER_MS } from '../connections/stop.js'
import type { Source } from '../contract/source.js'
import { Ambient } from '../engine/ambient.js'
import { checkOptions } from '../engine/check-options.js'
import { Engine } from '../engine/engine.js'
import { describeValue } from '../errors/describe-value.js'
import { QuernError } from '../errors/quern-error.js'
import { DatabaseHandle, openEngine } from '../handles/database-handle.js'
import { runEach } from './each.js'
import type { Home, Lodger, Sharing } from './lodgers.js'
import { Lodgers } from './lodgers.js'
import { type PlaceLimits, Places } from './places.js'
import type { Stay } from './tenant.js'
import { Tenant } from './tenant.js'

/** What a `TenantRouter` needs. */
export interface RouterOptions<Id> extends PlaceLimits {
  /** The options that all tenants share. `pool.acquireTimeoutMs` also limits a run's wait for its tenant to open. */
  readonly shared: DatabaseOptions
  readonly resolve: (id: Id) => Promise<[Source, DatabaseOptions, Sharing?]>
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
  readonly #lodgers: Lodgers
  // One for all tenants, because every AsyncLocalStorage slows every promise in the process.
  readonly #ambient: Ambient = new Ambient(this)
  readonly #current = new Map<string | Home, Tenant>()
  /** Tenants that take no new runs and have not closed yet, each with those who wait for that. */
  readonly #retired = new Map<Tenant, (() => void)[]>()
  #closed = false

  constructor(options: RouterOptions<Id>) {
    checkOptions(options.shared)
    this.#options = options
    this.#lodgers = new Lodgers(options.idleMs)
    this.#places = new Places(options, (tenant) => this.#retire(tenant))
  }

  run<T>(id: Id, work: () => T | PromiseLike<T>): Promise<T> {
    try {
      if (typeof work !== 'function')
        throw new QuernError('CONFIG', `run needs a function, not ${describeValue(work)}.`)
      return this.#run(this.#find(id), work)
    } catch (error) {
      return Promise.reject(error)
    }
  }

  async each<T>(
    ids: Iterable<Id>,
    work: (id: Id) => T | PromiseLike<T>,
    options?: EachOptions,
  ): Promise<TenantOutcome<Id, T>[]> {
    if (typeof work !== 'function') throw new QuernError('CONFIG', `each needs a function, not ${describeValue(work)}.`)
    const observer = new Observer('', this.#options.shared)
    return await runEach(
      ids,
      (id) => this.run(id, () => work(id)),
      options,
      (error) => observer.report(error),
    )
  }

  async evict(id: Id): Promise<void> {
    this.#lodgers.forget(keyOf(id))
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

  #run<T>(stay: Stay, work: () => T | PromiseLike<T>): Promise<T> {
    const { tenant, lodger } = stay
    tenant.runs++
    if (lodger !== undefined) lodger.runs++
    let result: Promise<T>
    try {
      result =
        tenant.engine === undefined
          ? this.#whenOpen(tenant).then(() => this.#enter(stay, work))
          : Promise.resolve(this.#enter(stay, work))
    } catch (error) {
      result = Promise.reject(error)
    }
    return result.then(
      (value) => {
        this.#release(stay)
        return value
      },
      (error: unknown) => {
        this.#release(stay)
        throw error
      },
    )
  }

  #enter<T>(stay: Stay, work: () => T | PromiseLike<T>): T | PromiseLike<T> {
    const { tenant, lodger } = stay
    if (tenant.lodger !== undefined) return this.#run(this.#lodge(tenant.lodger), work)
    const engine = tenant.engine as Engine
    stay.engine = lodger === undefined ? engine : new Engine(engine.resources, lodger.tenancy)
    return this.#ambient.run(this, stay, work)
  }

  #find(id: Id): Stay {
    const key = keyOf(id)
    const enclosing = this.#enclosing()
    // A run inside an evicted tenant's transaction must stay in it.
    if (enclosing?.lodger?.key === key && (this.#closed || enclosing.engine?.enclosed)) return enclosing
    for (const tenant of this.#retired.keys()) {
      if (tenant.key === key && tenant.runs > 0 && tenant.engine?.inScope) return stayOf(tenant)
    }
    if (this.#closed) {
      // Running work may finish, and a run for its own tenant is part of it.
      if (enclosing?.tenant.key === key) return enclosing
      throw allClosed()
    }
    const lodger = this.#lodgers.get(key)
    return lodger === undefined ? stayOf(this.#current.get(key) ?? this.#add(key, id)) : this.#lodge(lodger)
  }

  /** What the present call is made for, unless all that tenant's runs have ended. */
  #enclosing(): Stay | undefined {
    const stay = this.#ambient.get(this) as Stay | undefined
    return stay !== undefined && (stay.lodger ?? stay.tenant).runs > 0 ? stay : undefined
  }

  /** Resolves before it asks for a place, so that an unknown or slow tenant costs no other its place. */
  #add(key: string, id: Id): Tenant {
    const tenant = this.#register(key)
    this.#ambient
      .run(this, undefined, () => this.#options.resolve(id))
      .then(([source, options, sharing]) => {
        if (tenant.closing !== undefined) return
        if (sharing === undefined) return this.#request(tenant, source, options)
        tenant.lodger = this.#lodgers.make(key, source, options, sharing)
        if (!tenant.retired) this.#lodgers.remember(tenant.lodger)
        this.#retire(tenant)
        tenant.succeed()
      })
      .catch(tenant.fail)
    return tenant
  }

  /** A shared pool opens, takes a place and lies idle as one tenant does. */
  #lodge(lodger: Lodger): Stay {
    const { home } = lodger
    let tenant = this.#current.get(home)
    if (tenant === undefined) {
      tenant = this.#register(home)
      this.#request(tenant, home.source, home.options)
    }
    return stayOf(tenant, lodger)
  }

  #register(key: string | Home): Tenant {
    const tenant = new Tenant(key)
    this.#current.set(key, tenant)
    tenant.ready.catch(() => this.#retire(tenant))
    return tenant
  }

  #request(tenant: Tenant, source: Source, options: DatabaseOptions): void {
    tenant.open = (): Engine => openEngine(source, options, this.#ambient)
    // Counted as a run meanwhile, or it could be closed at once to make room for the next in line.
    tenant.runs++
    this.#places.request(tenant)
    tenant.runs--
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

  #release({ tenant, lodger }: Stay): void {
    if (lodger !== undefined && --lodger.runs === 0) lodger.lastUsed = performance.now()
    if (--tenant.runs > 0) return
    tenant.lastUsed = performance.now()
    if (this.#closed || tenant.retired || tenant.engine === undefined) this.#retire(tenant)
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
    const { tenant, engine } = (this.#ambient.get(this) as Stay | undefined) ?? {}
    if (tenant === undefined || engine === undefined) {
      if (this.#closed) throw allClosed()
      throw new QuernError('CONFIG', 'tenants.db has no tenant here. Use it inside tenants.run(id, work).')
    }
    if (tenant.runs > 0) return engine
    if (tenant.closing !== undefined && !engine.resources.busy) {
      const advice = 'Await all work inside tenants.run, or give later work a run of its own.'
      throw new QuernError('CLOSED', `This call came after its run had ended and its tenant had closed. ${advice}`)
    }
    tenant.lastUsed = performance.now()
    return engine
  }
}

function stayOf(tenant: Tenant, lodger?: Lodger): Stay {
  return { tenant, lodger, engine: undefined }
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
