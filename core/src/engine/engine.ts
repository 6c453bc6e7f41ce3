import type { Observer } from '../connections/observer.js'
import { closed, type Pool } from '../connections/pool.js'
import type { Replicas } from '../connections/replicas.js'
import { TenantPool } from '../connections/tenant-pool.js'
import type { Naming } from '../contract/column-type.js'
import type { Dialect } from '../contract/dialect.js'
import type { Memory } from '../contract/procedures.js'
import type { Tenancy } from '../contract/tenancy.js'
import { QuernError } from '../errors/quern-error.js'
import type { Compiler } from '../params/compiler.js'
import type { Readers } from '../rows/readers.js'
import type { Ambient } from './ambient.js'
import { Level } from './level.js'
import type { Resources } from './resources.js'

/**
 * A database as its callers see it, or as one tenant of a shared pool does: it finds where each call runs. It holds
 * no state of its own, so two that are made alike can stand for each other.
 */
export class Engine {
  readonly resources: Resources
  readonly dialect: Dialect
  readonly naming: Naming | undefined
  readonly timeoutMs: number
  readonly compiler: Compiler
  readonly readers: Readers
  readonly observer: Observer
  readonly pool: Pool
  readonly replicas: Replicas
  readonly tenancy: Tenancy | undefined
  readonly #ambient: Ambient
  /** What its ambient scope is kept under, so that no tenant joins another's transaction. */
  readonly #key: object

  constructor(resources: Resources, tenancy?: Tenancy) {
    this.resources = resources
    this.dialect = resources.dialect
    this.naming = resources.compiler.naming
    this.timeoutMs = resources.timeoutMs
    this.compiler = resources.compiler
    this.readers = resources.readers
    this.observer = resources.observer
    this.pool = tenancy === undefined ? resources.pool : new TenantPool(resources.pool, tenancy)
    this.replicas = resources.replicas
    this.tenancy = tenancy
    this.#ambient = resources.ambient
    this.#key = tenancy ?? resources
  }

  /** What the dialect remembers. Each schema has its own routines. */
  get memory(): Memory {
    const { memory } = this.resources
    const prefix = JSON.stringify(this.tenancy?.schemas ?? [])
    return {
      get: (key) => memory.get(prefix + key),
      set: (key, value) => memory.set(prefix + key, value),
      delete: (key) => memory.delete(prefix + key),
    }
  }

  /** Where a call on the database runs: in the ambient transaction or pinned connection, or else in the pool. */
  scope(): Pool | Level {
    const ambient = this.#ambient.get(this.#key) as Pool | Level | undefined
    if (ambient !== undefined) return ambient
    if (this.resources.closed) throw closed()
    return this.pool
  }

  /** Where a call on a level's handle runs: in the nested level that it is made inside, if any. */
  innermost(level: Level): Level {
    if (level.child === undefined && this.#ambient.get(this.#key) === level) return level
    for (const ambient of this.#ambient.values(this.#key)) {
      if (!(ambient instanceof Level)) continue
      for (let outer: Level | undefined = ambient; outer !== undefined; outer = outer.parent) {
        if (outer === level) return ambient
      }
    }
    return level
  }

  /** Runs `work` with this as its ambient scope; with `undefined`, none. */
  within<T>(scope: Pool | Level | undefined, work: () => T): T {
    return this.#ambient.run(this.#key, scope, work)
  }

  /** Ties work that is put off to the present tenant, if there are tenants. */
  carry<T>(work: () => T): () => T {
    return this.#ambient.carry(work)
  }

  /** The pool, for a transaction apart from `scope`. Refuses one that could only wait for its own caller. */
  separate(scope: Pool | Level): Pool {
    if (!(scope instanceof Level)) return scope
    const levels = [scope, ...this.#ambient.values(this.#key)].filter((level) => level instanceof Level && level.live)
    if (new Set(levels.map((level) => (level as Level).session)).size < this.pool.max) return this.pool
    const message = `An independent transaction needs another connection, but its caller holds all ${this.pool.max} that this database allows, so it would wait for ever. Nest it, or run it in afterCommit().`
    throw new QuernError('UNSUPPORTED', message)
  }

  /** Whether the present call has an ambient scope here, live or not. */
  get inScope(): boolean {
    return this.#ambient.get(this.#key) !== undefined
  }

  /** Whether the present call is made inside a transaction or pinned connection that is still running. */
  get enclosed(): boolean {
    const ambient = this.#ambient.get(this.#key)
    return ambient instanceof Level && ambient.live
  }
}
