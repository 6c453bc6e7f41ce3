import type { ResultSink } from '../contract/driver.js'
import type { Layout } from '../contract/layout.js'
import type { ResultSet, RunResult } from '../contract/results.js'
import type { Mappable, ResultColumn } from '../contract/row-mapping.js'
import type { RowReader } from './interpret-reader.js'
import { decodedValues } from './mapping-of.js'
import type { Readers } from './readers.js'

/** Drops rows and counts them. */
export class CountingSink implements ResultSink {
  readonly wanted: number = Infinity
  matched = 0
  extra: unknown = undefined
  /** Rows that arrived. */
  received = 0

  begin(_layout: Layout): void {}

  add(_row: unknown, _offset?: number): void {
    this.received++
  }
}

/**
 * Maps the rows of the first result set as they arrive. A failure to map is kept until the statement has ended,
 * so that the driver's own work is never cut short.
 */
export class RowSink implements CountingSink {
  readonly wanted: number
  matched = 0
  extra: unknown = undefined
  received = 0
  /** Set once a result set has begun. */
  layout: Layout | undefined = undefined
  /** Boxed, because a callback may throw anything. */
  failure: { readonly error: unknown } | undefined = undefined
  readonly #readers: Readers
  readonly #as: Mappable | undefined
  #fold: ((row: never) => void) | undefined = undefined
  #read: RowReader | undefined = undefined
  #rows: unknown[] = []

  constructor(readers: Readers, as: Mappable | undefined, wanted: number) {
    this.#readers = readers
    this.#as = as
    this.wanted = wanted
  }

  begin(layout: Layout): void {
    this.#read = undefined
    if (this.layout !== undefined) return
    this.layout = layout
    try {
      const { read, mapper } = this.#readers.get(layout, this.#as)
      this.#fold = mapper.fold?.(this.#rows)
      this.#read = read
    } catch (error) {
      this.failure = { error }
    }
  }

  add(row: unknown, offset = 0): void {
    const read = this.#read
    if (++this.received > this.wanted || read === undefined) return
    try {
      const value = read(row, offset)
      if (this.#fold === undefined) this.#rows.push(value)
      else this.#fold(value as never)
    } catch (error) {
      this.failure = { error }
      this.#read = undefined
    }
  }

  /** The rows that have arrived since the last call. */
  take(): unknown[] {
    const rows = this.#rows
    this.#rows = []
    return rows
  }

  /** The whole result. Throws what mapping threw. */
  result(): unknown[] {
    if (this.failure !== undefined) throw this.failure.error
    return this.#rows
  }
}

/** Keeps every result set, decoded but not mapped. */
export class SetSink extends CountingSink {
  readonly #readers: Readers
  readonly #sets: { readonly columns: readonly ResultColumn[]; readonly sink: RowSink }[] = []
  #current: RowSink | undefined

  constructor(readers: Readers) {
    super()
    this.#readers = readers
  }

  override begin(layout: Layout): void {
    this.#current = new RowSink(this.#readers, decodedValues, Infinity)
    this.#current.begin(layout)
    this.#sets.push({ columns: this.#readers.columnsOf(layout), sink: this.#current })
  }

  override add(row: unknown, offset?: number): void {
    this.received++
    this.#current?.add(row, offset)
  }

  /** Throws what decoding threw. */
  result(): RunResult {
    const sets = this.#sets.map(({ columns, sink }): ResultSet => ({ columns, rows: sink.result() as unknown[][] }))
    return { sets, matched: this.matched, extra: this.extra }
  }
}
