import type { Command } from '@quern/core/extend'
import type { Wire } from './wire.js'

/** Drops the session's temporary objects. It costs the server next to nothing where there are none. */
export const DISCARD_TEMP: Command = { sql: 'discard temp', values: [], mode: 'once', writes: false }

/**
 * A function can make a temporary table that no statement's text shows, and which would then stand in for the next
 * tenant's own. So each tenant starts by dropping them all. A rollback brings them back, so that is done in each of
 * its transactions until one has committed; behind a pooler, in every one.
 */
export class TemporarySweep {
  readonly #wire: Wire
  /** What `#now` was when it was last sent. */
  #sentAt = -1
  #done = false

  constructor(wire: Wire) {
    this.#wire = wire
  }

  /** What to send ahead of the tenant's switch. */
  take(): Command[] {
    this.settle()
    if (this.#done || this.#sentAt === this.#now) return []
    this.#sentAt = this.#now
    return [DISCARD_TEMP]
  }

  /** Notes a commit. Call it between statements, before the next transaction begins. */
  settle(): void {
    const { pooled, inTransaction } = this.#wire
    this.#done ||= !pooled && !inTransaction && this.#sentAt === this.#now
  }

  /** Told of a rollback that has begun another transaction, which the server's replies do not show. */
  undone(): void {
    this.#sentAt = -1
  }

  get #now(): number {
    return this.#wire.pooled ? this.#wire.transaction : this.#wire.rollbacks
  }
}
