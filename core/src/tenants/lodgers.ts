import { isDeepStrictEqual } from 'node:util'
import type { DatabaseOptions } from '../api/database-options.js'
import type { Source } from '../contract/source.js'
import type { Tenancy } from '../contract/tenancy.js'
import { QuernError } from '../errors/quern-error.js'

const MOST_LODGERS = 20_000
const MOST_HOMES = 1000

/** What `resolve` says of a tenant that shares a pool. */
export interface Sharing {
  readonly tenancy: Tenancy
  /** Tenants for which this is deeply equal share one pool. */
  readonly identity: unknown
}

/** How to open a pool that tenants share. */
export interface Home {
  readonly identity: unknown
  readonly source: Source
  readonly options: DatabaseOptions
}

/** All that is remembered of a tenant on a shared pool. */
export interface Lodger {
  readonly key: string
  readonly tenancy: Tenancy
  readonly home: Home
  runs: number
  lastUsed: number
}

/** The tenants on shared pools. Past a limit, the longest known is forgotten, and is resolved again at its next run. */
export class Lodgers {
  readonly #idleMs: number
  readonly #known = new Map<string, Lodger>()
  /** The most recently found is first. */
  readonly #homes: Home[] = []

  constructor(idleMs: number) {
    this.#idleMs = idleMs || Infinity
  }

  get(key: string): Lodger | undefined {
    const lodger = this.#known.get(key)
    if (lodger === undefined || lodger.runs > 0 || performance.now() - lodger.lastUsed < this.#idleMs) return lodger
    this.#known.delete(key)
    return undefined
  }

  /** Makes a lodger, which is not yet remembered. Throws where the database cannot serve it. */
  make(key: string, source: Source, options: DatabaseOptions, { tenancy, identity }: Sharing): Lodger {
    if (source.checkTenancy === undefined) {
      const message = `Tenants cannot share a pool on ${source.dialect.name}. Give each a database of its own, such as a file each.`
      throw new QuernError('UNSUPPORTED', message)
    }
    source.checkTenancy(tenancy)
    return { key, tenancy, home: this.#homeOf(source, options, identity), runs: 0, lastUsed: performance.now() }
  }

  remember(lodger: Lodger): void {
    this.#known.set(lodger.key, lodger)
    for (const { key, runs } of this.#known.values()) {
      if (this.#known.size <= MOST_LODGERS) break
      if (runs === 0) this.#known.delete(key)
    }
  }

  forget(key: string): void {
    this.#known.delete(key)
  }

  #homeOf(source: Source, options: DatabaseOptions, identity: unknown): Home {
    const index = this.#homes.findIndex((known) => isDeepStrictEqual(known.identity, identity))
    const [known] = index === -1 ? [] : this.#homes.splice(index, 1)
    const home = known ?? { identity, source, options }
    if (this.#homes.unshift(home) > MOST_HOMES) this.#homes.pop()
    return home
  }
}
