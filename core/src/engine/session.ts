import type { Scope, Yielder } from '../connections/scope.js'
import type { Stop } from '../connections/stop.js'
import type { Connection, Driver } from '../contract/driver.js'
import { Turns } from './turns.js'

/** A connection held across calls, on which one statement runs at a time. Transaction control runs in this scope. */
export class Session implements Scope {
  readonly driver: Driver
  readonly connection: Connection
  readonly pinned = true
  readonly transactional = false
  /** The call that is using the connection. */
  user: Stop | undefined
  readonly #wire = new Turns()

  constructor(connection: Connection, driver: Driver) {
    this.connection = connection
    this.driver = driver
  }

  acquire(caller: Stop): Connection | Promise<Connection> {
    const grant = (): Connection => {
      this.user = caller
      return this.connection
    }
    return this.#wire.take(caller)?.then(grant) ?? grant()
  }

  release(): void {
    this.user = undefined
    this.#wire.pass()
  }

  offer(yielder: Yielder): () => void {
    this.#wire.offer(yielder)
    return () => undefined
  }
}
