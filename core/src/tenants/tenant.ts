import type { Engine } from '../engine/engine.js'
import type { Home, Lodger } from './lodgers.js'

/** One tenant, from the first request for it until its database has closed; or one pool that lodgers share. */
export class Tenant {
  readonly key: string | Home
  /** Set once it has a place among the open tenants. */
  engine: Engine | undefined
  /** Set while it waits for a place: makes its engine. */
  open: (() => Engine) | undefined
  /** Set once it has turned out to be a lodger, and so to need no place. */
  lodger: Lodger | undefined
  /** How many runs hold it or wait for it. */
  runs = 0
  lastUsed = 0
  /** Whether it takes no new runs, and closes when those that it has end. */
  retired = false
  /** Set when it starts to close. */
  closing: Promise<void> | undefined
  /** Settles when it has an engine, or cannot have one. */
  readonly ready: Promise<void>
  succeed!: () => void
  fail!: (error: unknown) => void

  constructor(key: string | Home) {
    this.key = key
    this.ready = new Promise((resolve, reject) => {
      this.succeed = resolve
      this.fail = reject
    })
  }

  /** Whether closing it would disturb nothing. A stream or a manual transaction can outlive its run. */
  get idle(): boolean {
    return this.runs === 0 && this.engine?.resources.busy === false
  }
}

/** What a run is for: a tenant with its own pool, or a lodger in the tenant that stands for its pool. */
export interface Stay {
  readonly tenant: Tenant
  readonly lodger: Lodger | undefined
  /** Set once the tenant is open. */
  engine: Engine | undefined
}
