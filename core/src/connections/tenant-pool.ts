import type { Command, Connection, Driver } from '../contract/driver.js'
import type { Tenancy } from '../contract/tenancy.js'
import { QuernError } from '../errors/quern-error.js'
import type { Pool } from './pool.js'
import type { Yielder } from './scope.js'
import type { Stop } from './stop.js'
import type { Patience } from './wait-queue.js'

/** A shared pool as one tenant sees it: each connection that it gives runs statements as that tenant. */
export class TenantPool implements Pool {
  readonly driver: Driver
  readonly pinned = false
  readonly transactional = false
  readonly max: number
  readonly patience: Patience
  readonly #pool: Pool
  readonly #tenancy: Tenancy
  /** The pool's own connection behind each that is in use. */
  readonly #lent = new Map<Connection, Connection>()

  constructor(pool: Pool, tenancy: Tenancy) {
    this.driver = pool.driver
    this.max = pool.max
    this.patience = pool.patience
    this.#pool = pool
    this.#tenancy = tenancy
  }

  acquire(caller: Stop, only?: Command): Connection | Promise<Connection> {
    const granted = this.#pool.acquire(caller, only)
    return granted instanceof Promise ? granted.then((connection) => this.#lend(connection)) : this.#lend(granted)
  }

  release(connection: Connection): void {
    const own = this.#lent.get(connection) as Connection
    this.#lent.delete(connection)
    this.#pool.release(own)
  }

  offer(yielder: Yielder): () => void {
    return this.#pool.offer(yielder)
  }

  beside(other: Pool): Pool {
    return new TenantPool(other, this.#tenancy)
  }

  #lend(connection: Connection): Connection {
    const lent = connection.forTenant?.(this.#tenancy)
    if (lent === undefined) {
      this.#pool.release(connection)
      throw new QuernError('UNSUPPORTED', 'This connection cannot be shared between tenants.')
    }
    this.#lent.set(lent, connection)
    return lent
  }
}
