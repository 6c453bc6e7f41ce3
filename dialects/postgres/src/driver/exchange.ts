import { QuernError, type ResultSink } from '@quern/core/extend'
import type { Description, Descriptions } from '../rows/layouts.js'
import type { Receiver } from './channel.js'
import type { Statement, Step } from './statements.js'

const COUNTED = /^(?:INSERT \d+|UPDATE|DELETE|MERGE|COPY) (\d+)$/
/** The classes of error that a statement prepared for an older schema can meet while it is bound. */
const STALE = /^(?:0A|22|26|42|08P01|XX000)/

/** What an exchange needs of its connection. */
export interface ExchangeHost {
  /** A statement that is neither a read nor a write has ended with this tag. */
  did(tag: string): void
  /** Refuses the data that the server asks for. */
  refuseCopy(): void
  /** The server has failed a COPY whose data was refused. */
  copyFailed(error: unknown): void
  /** The server has stopped with rows to spare, or has finished or failed and waits for a Sync. */
  paused(exchange: Exchange, more: boolean): void
  ended(exchange: Exchange, inTransaction: boolean): void
}

/** A result that waits for its types to be looked up. */
export interface HeldResult {
  readonly description: Description
  readonly rows: [row: unknown, offset: number][]
}

/** How an exchange was sent: as a simple query, as one with COPY data, as steps and a Sync, or as a cursor. */
export type ExchangeKind = 'simple' | 'load' | 'steps' | 'cursor'

/** Follows the replies to what was sent at once, and gives the results to a sink. */
export class Exchange implements Receiver {
  readonly kind: ExchangeKind
  readonly sink: ResultSink
  readonly steps: readonly Step[]
  error: unknown = undefined
  /** Whether it failed before anything ran, in a way that preparing its statement again may mend. */
  stale = false
  lastTag = ''
  /** Whether a result has begun. */
  hasRows = false
  /** The results from the first with an unknown type on. */
  held: HeldResult[] | undefined = undefined
  /** Told when it has ended or, with `more`, has paused. */
  listener: ((exchange: Exchange, more: boolean) => void) | undefined = undefined
  /** The kind of the driver's own step that failed, if one did. */
  failedOwn: Step['own'] = undefined
  readonly #host: ExchangeHost
  #step = 0
  #parsed = false
  #bound = false
  #refusedCopy = false
  /** Whether rows are the caller's. The driver's own steps come before any that are. */
  #taking = false

  constructor(host: ExchangeHost, kind: ExchangeKind, sink: ResultSink, steps: readonly Step[]) {
    this.#host = host
    this.kind = kind
    this.sink = sink
    this.steps = steps
  }

  get expected(): Description | undefined {
    return this.steps[this.#step]?.statement?.description
  }

  parsed(): void {
    this.#parsed = true
  }

  typed(types: readonly number[]): void {
    const statement = this.#statement()
    if (statement !== undefined) statement.types = types
  }

  bound(): void {
    const step = this.steps[this.#step]
    if (step?.own === 'check') this.#next()
    else this.#bound = true
    if (step?.known !== undefined) this.described(step.known)
  }

  described(description: Description): void {
    const statement = this.#statement()
    if (statement !== undefined) statement.description = description
    if (this.steps[this.#step]?.own !== undefined) return
    this.hasRows = this.#taking = true
    if (description.layout !== undefined && this.held === undefined) this.sink.begin(description.layout)
    else {
      this.held ??= []
      this.held.push({ description, rows: [] })
    }
  }

  row(row: unknown, offset: number): void {
    if (!this.#taking) return
    if (this.held === undefined) this.sink.add(row, offset)
    else this.held.at(-1)?.rows.push([row, offset])
  }

  completed(tag: string): void {
    const own = this.steps[this.#step]?.own
    this.#next()
    if (own !== undefined) return
    this.lastTag = tag
    if (tag !== 'SELECT') {
      const count = COUNTED.exec(tag)?.[1]
      if (count !== undefined) this.sink.matched += Number(count)
      else this.#host.did(tag)
    }
    if (this.kind === 'cursor') this.#host.paused(this, false)
  }

  suspended(): void {
    this.#host.paused(this, true)
  }

  copying(direction: 'in' | 'out'): void {
    if (this.kind === 'load') return
    const message = 'COPY to or from the client is not supported. Use bulkInsert to load rows, and stream to read them.'
    this.error ??= new QuernError('UNSUPPORTED', message)
    this.#refusedCopy = direction === 'in'
    if (this.#refusedCopy) this.#host.refuseCopy()
  }

  failed(error: unknown): void {
    this.error ??= error
    const failing = this.steps[this.#step]
    const suspect = failing?.parses === false && !this.#bound && STALE.test(String((error as { code?: unknown }).code))
    this.stale = suspect && this.steps.slice(0, this.#step).every(({ own }) => own !== undefined)
    this.failedOwn = failing?.own
    for (let at = this.#step; at < this.steps.length; at++) {
      const { statement, parses } = this.steps[at] as Step
      const unparsed = parses && (at > this.#step || !this.#parsed)
      if (statement !== undefined && (unparsed || suspect)) statement.epoch = -1
    }
    if (this.kind === 'cursor') this.#host.paused(this, false)
    else if (this.#refusedCopy && this.kind === 'steps') this.#host.copyFailed(error)
  }

  ready(inTransaction: boolean): void {
    this.#host.ended(this, inTransaction)
  }

  #next(): void {
    this.#step++
    this.#parsed = this.#bound = false
  }

  /** The present step's statement, unless it has been parsed again since. */
  #statement(): Statement | undefined {
    const step = this.steps[this.#step]
    return step?.statement?.parsings === step?.parsing ? step?.statement : undefined
  }
}

/** Gives a sink the results that were held back. A type that is still not known is read as text. */
export function replay(held: readonly HeldResult[], descriptions: Descriptions, sink: ResultSink): void {
  for (const { description, rows } of held) {
    sink.begin(descriptions.settle(description))
    for (const [row, offset] of rows) sink.add(row, offset)
  }
}
