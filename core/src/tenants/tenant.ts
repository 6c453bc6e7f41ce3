import type { Engine } from '../engine/engine.js'

/** One tenant, from the first request for it until its database has closed. */
export class Tenant {
  readonly key: string
  /** Set once it has a place among the open tenants. */
  engine: Engine | undefined
  /** Set while it waits for a place: makes its engine. */
  open: (() => Engine) | undefined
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

  constructor(key: string) {
    this.key = key
    this.ready = new Promise((resolve, reject) => {
      this.succeed = resolve
      this.fail = reject
    })
  }

  /** Whether closing it would disturb nothing. A stream or a manual transaction can outlive its run. */
  get idle(): boolean {
    return this.runs === 0 && this.engine?.busy === false
  }
}
