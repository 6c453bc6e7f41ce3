import type { Tenant } from './tenant.js'

/** How often waiting tenants look again, since work that has outlived its run ends unannounced. */
const RECHECK_MS = 20

/** The limits of `Places`. */
export interface PlaceLimits {
  readonly max: number
  readonly idleMs: number
}

/** Keeps at most `max` tenants open: gives out places in order of arrival, and takes them back from idle tenants. */
export class Places {
  readonly #limits: PlaceLimits
  readonly #retire: (tenant: Tenant) => void
  readonly #open = new Set<Tenant>()
  readonly #waiting = new Set<Tenant>()
  /** Open tenants that have no work left and are about to give their places back. */
  readonly #leaving = new Set<Tenant>()
  #sweeper: NodeJS.Timeout | undefined
  #recheck: NodeJS.Timeout | undefined

  /** `retire` is asked to put an end to an idle tenant, and must call `close` for it. */
  constructor(limits: PlaceLimits, retire: (tenant: Tenant) => void) {
    this.#limits = limits
    this.#retire = retire
  }

  /** Opens the tenant as soon as there is room. */
  request(tenant: Tenant): void {
    this.#waiting.add(tenant)
    this.admit()
  }

  /** Opens waiting tenants while there is room, and closes idle ones to make more. */
  admit(): void {
    if (this.#waiting.size === 0) return
    for (const tenant of this.#waiting) {
      if (this.#open.size >= this.#limits.max) break
      this.#waiting.delete(tenant)
      this.#start(tenant)
    }
    while (this.#leaving.size < this.#waiting.size) {
      const oldest = this.#longestIdle()
      if (oldest === undefined) break
      this.#retire(oldest)
    }
    if (this.#waiting.size === 0) return
    this.#recheck ??= setTimeout(() => {
      this.#recheck = undefined
      this.admit()
    }, RECHECK_MS).unref()
  }

  /** Closes the tenant's database once its work has ended, and frees its place, or its spot in the queue. */
  async close(tenant: Tenant): Promise<void> {
    this.#waiting.delete(tenant)
    if (tenant.engine === undefined) return
    if (tenant.idle) this.#leaving.add(tenant)
    try {
      await tenant.engine.resources.close()
    } finally {
      this.#free(tenant)
    }
  }

  #start(tenant: Tenant): void {
    try {
      tenant.engine = tenant.open?.()
    } catch (error) {
      tenant.fail(error)
      return
    } finally {
      tenant.open = undefined
    }
    this.#open.add(tenant)
    const { idleMs } = this.#limits
    if (idleMs > 0 && Number.isFinite(idleMs)) {
      this.#sweeper ??= setInterval(() => this.#sweep(), Math.min(Math.max(idleMs / 4, 10), 60_000)).unref()
    }
    tenant.succeed()
  }

  #free(tenant: Tenant): void {
    this.#open.delete(tenant)
    this.#leaving.delete(tenant)
    if (this.#open.size === 0) {
      clearInterval(this.#sweeper)
      this.#sweeper = undefined
    }
    this.admit()
  }

  #longestIdle(): Tenant | undefined {
    let oldest: Tenant | undefined
    for (const tenant of this.#open) {
      if (!tenant.retired && tenant.idle && (oldest === undefined || tenant.lastUsed < oldest.lastUsed)) oldest = tenant
    }
    return oldest
  }

  #sweep(): void {
    const now = performance.now()
    for (const tenant of this.#open) {
      if (!tenant.idle) tenant.lastUsed = now
      else if (now - tenant.lastUsed >= this.#limits.idleMs) this.#retire(tenant)
    }
  }
}
