import type { ResultSink } from '../contract/driver.js'
import type { Layout } from '../contract/layout.js'
import { CountingSink } from '../rows/sinks.js'

/** Gives each result set in turn to the next of several sinks. */
export class DealingSink extends CountingSink {
  readonly #sinks: readonly ResultSink[]
  #current: ResultSink | undefined
  #next = 0

  constructor(sinks: readonly ResultSink[]) {
    super()
    this.#sinks = sinks
  }

  override begin(layout: Layout): void {
    this.#current = this.#sinks[this.#next++]
    this.#current?.begin(layout)
  }

  override add(row: unknown, offset?: number): void {
    this.#current?.add(row, offset)
  }
}
