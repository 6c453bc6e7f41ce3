import type { Yielder } from '../connections/scope.js'
import type { Stop } from '../connections/stop.js'
import { type Patience, WaitQueue } from '../connections/wait-queue.js'

/** Lets one holder at a time go ahead, in the order of arrival. */
export class Turns {
  readonly #waiters = new WaitQueue<undefined>()
  #taken = false
  #yielder: Yielder | undefined

  /** Gives a promise only if the caller must wait. A stream that has the turn is asked to finish. */
  take(caller: Stop, patience?: Patience): undefined | Promise<undefined> {
    if (!this.#taken) {
      this.#taken = true
      return undefined
    }
    const waiting = this.#waiters.wait(caller, patience)
    this.#yielder?.drain()
    return waiting
  }

  pass(): void {
    this.#yielder = undefined
    this.#taken = this.#waiters.give(undefined)
  }

  /** Sends away all who wait, each with an error of its own. */
  dismiss(error: () => unknown): void {
    while (this.#waiters.length > 0) this.#waiters.fail(error())
  }

  /** Notes that the present holder is a stream. */
  offer(yielder: Yielder): void {
    this.#yielder = yielder
    if (this.#waiters.length > 0) yielder.drain()
  }
}
