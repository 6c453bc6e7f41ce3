import type { ResultSink } from '@quern/core/extend'
import type { Metadata } from '../rows/columns.js'
import { columnOf } from '../rows/decoders.js'
import type { Layouts } from '../rows/layouts.js'
import type { DoneToken, ReplyToken } from './driver-api.js'

/** SELECT INTO, INSERT, DELETE, UPDATE, a bulk load and MERGE. Plain SELECTs and assignments have counts too. */
const WRITES = new Set([0xc2, 0xc3, 0xc4, 0xc5, 0xf0, 0x117])

/** Reads one request's reply into a sink. */
export class Reply {
  /** The rows given to the sink. */
  rows = 0
  /** While set, rows are dropped. */
  discarding = false
  readonly #sink: ResultSink
  readonly #layouts: Layouts
  /** By placeholder, since the server sends the `max` types after all others. */
  readonly #outputs = new Map<string, unknown>()
  /** The pieces of a FOR JSON or FOR XML result, which the server cuts into rows. */
  #pieces: string[] | undefined
  #lastCount: number | undefined
  #total = 0
  #committed = false
  #failed = false
  #ended = false

  constructor(sink: ResultSink, layouts: Layouts) {
    this.#sink = sink
    this.#layouts = layouts
  }

  /** Whether the reply shows a write that ran to its end, so that a cancel came too late. */
  get completedWrite(): boolean {
    const wrote = this.#lastCount !== undefined || this.#outputs.size > 0 || this.#committed
    return wrote && this.#ended && !this.#failed && !this.discarding
  }

  take(token: ReplyToken): void {
    switch (token.name) {
      case 'ROW':
      case 'NBCROW':
        if (this.#pieces === undefined) this.#add(token.columns.map((column) => column.value))
        else this.#pieces.push(token.columns[0]?.value as string)
        break
      case 'COLMETADATA':
        this.#begin(token.columns)
        break
      case 'DONE':
      case 'DONEINPROC':
      case 'DONEPROC':
        this.#done(token)
        break
      case 'RETURNVALUE': {
        const { decode } = columnOf(token.metadata)
        const value = token.value === null || !decode ? token.value : decode(token.value as never, 'output')
        this.#outputs.set(`@${token.paramName}`, value)
        break
      }
      case 'ENVCHANGE':
        this.#committed ||= token.type === 'COMMIT_TXN'
        break
      case 'ERROR':
        this.#failed = true
    }
  }

  /** Hands over the count and the outputs. Triggers report their own counts first, so one write's is the last. */
  finish(oneWrite: boolean): void {
    this.#sink.matched += oneWrite ? (this.#lastCount ?? 0) : this.#total
    this.#sink.extra = this.#outputs
  }

  #begin(columns: readonly Metadata[]): void {
    this.#joinPieces()
    const layout = this.#layouts.get(columns)
    if (layout.inPieces) this.#pieces = []
    if (!this.discarding) this.#sink.begin(layout)
  }

  #done({ name, more, sqlError, attention, curCmd, rowCount }: DoneToken): void {
    if (attention) return
    this.#failed ||= sqlError
    this.#joinPieces()
    this.#ended = !more && name !== 'DONEINPROC'
    if (rowCount === undefined || !WRITES.has(curCmd)) return
    this.#lastCount = rowCount
    this.#total += rowCount
  }

  #joinPieces(): void {
    if (this.#pieces?.length && !this.#failed) this.#add([this.#pieces.join('')])
    this.#pieces = undefined
  }

  #add(row: unknown[]): void {
    if (this.discarding) return
    this.rows++
    this.#sink.add(row)
  }
}
