import { CountingSink, copyBytes, QuernError, type ResultSink } from '@quern/core/extend'
import { afterString, afterVarint, uint16, varint } from '../rows/bytes.js'
import type { Layouts } from '../rows/layouts.js'
import type { Client, Packet } from './driver-api.js'
import { emptyRequest, type Request } from './messages.js'
import type { Step } from './pipeline.js'
import type { Statement } from './statements.js'

const [OK, LOCAL_FILE, END, ERROR] = [0, 0xfb, 0xfe, 0xff]
/** A row can start as an end marker does, but is then longer. */
const LONGEST_END = 8
const [MORE_RESULTS, SESSION_CHANGED] = [8, 0x4000]
const [CHANGED_VARIABLE, CHANGED_STATE] = [0, 2]
/** The first number of an INSERT's summary is its count of records, in any language. */
const RECORDS = /\d+/

/** Is told what statements do to the session. */
export interface Watcher {
  /** The server reports that a variable has changed; with no name, that any may have. */
  changed(name?: string): void
  /** The server reports that the session holds something new, or may. */
  left?(): void
  ran(statement: Statement, failed: boolean): void
}

/** A request that runs a statement, whose replies go to a sink. */
export class Exchange implements Step {
  readonly request: Request
  readonly statement: Statement
  error: unknown
  readonly #layouts: Layouts
  readonly #watcher: Watcher | undefined
  #sink: ResultSink
  #state: 'result' | 'columns' | 'rows' = 'result'
  #columns = 0
  #seen = 0
  /** This result's definitions, once one of them has differed from the last run's. */
  #definitions: Buffer[] | undefined
  #refusal: QuernError | undefined

  constructor(
    request: Request,
    statement: Statement,
    layouts: Layouts,
    sink: ResultSink,
    watcher: Watcher | undefined,
  ) {
    this.request = request
    this.statement = statement
    this.#layouts = layouts
    this.#sink = sink
    this.#watcher = watcher
  }

  read(packet: Packet, client: Client): boolean {
    const { buffer, offset, end } = packet
    const first = buffer[offset]
    if (first === ERROR) return this.#finish(packet.asError('utf8'))
    if (this.#state === 'rows') {
      if (first === END && end - offset <= LONGEST_END) return this.#endRows(uint16(buffer, offset + 3), client)
      this.#sink.add(buffer, offset)
      if (this.statement.counting !== 'none') this.#sink.matched++
    } else if (this.#state === 'columns') {
      if (this.#seen < this.#columns) this.#column(buffer, offset, end)
      else this.#beginRows()
    } else if (first === OK) return this.#endResult(this.#readOk(buffer, offset, end), client)
    else if (first === LOCAL_FILE) {
      this.#refusal = new QuernError('UNSUPPORTED', 'LOAD DATA LOCAL is not supported. Use bulkInsert.')
      client.writePacket(emptyRequest())
    } else {
      this.#state = 'columns'
      this.#columns = varint(buffer, offset) as number
      this.#seen = 0
      this.#definitions = this.statement.description?.definitions.length === this.#columns ? undefined : []
    }
    return false
  }

  mute(): void {
    this.#sink = new CountingSink()
  }

  /** The server prepares a statement again by itself after a schema change, so its columns are checked on every run. */
  #column(buffer: Buffer, start: number, end: number): void {
    const index = this.#seen++
    if (this.#definitions === undefined) {
      const known = this.statement.description?.definitions as Buffer[]
      if (sameBytes(known[index] as Buffer, buffer, start, end)) return
      this.#definitions = known.slice(0, index)
    }
    this.#definitions.push(copyBytes(buffer, start, end))
  }

  #beginRows(): void {
    const statement = this.statement
    if (this.#definitions !== undefined || statement.description === undefined) {
      statement.description = this.#layouts.describe(this.#definitions ?? [], statement.prepared, statement.windowed)
    }
    this.#state = 'rows'
    this.#sink.begin(statement.description.layout)
  }

  /** Takes the count and the insert id, and gives the status. */
  #readOk(buffer: Buffer, start: number, end: number): number {
    const id = afterVarint(buffer, start + 1)
    const status = afterVarint(buffer, id)
    const summary = status + 4
    const { counting } = this.statement
    const affected = Number(varint(buffer, start + 1))
    if (counting === 'rows') this.#sink.matched += affected
    else if (counting === 'upsert') {
      // A row that was replaced or updated counts twice. Only a statement of several rows has a summary.
      const records = summary < end ? RECORDS.exec(textAt(buffer, summary))?.[0] : undefined
      this.#sink.matched += Math.min(affected, Number(records ?? 1))
    }
    this.#sink.extra = varint(buffer, id)
    const flags = uint16(buffer, status)
    if ((flags & SESSION_CHANGED) !== 0 && summary < end) this.#readChanges(buffer, afterString(buffer, summary), end)
    return flags
  }

  /** Each change is a byte for its kind, and its data. That of a variable starts with the name. */
  #readChanges(buffer: Buffer, start: number, end: number): void {
    for (let at = afterVarint(buffer, start); at < end; at = afterString(buffer, at + 1)) {
      if (buffer[at] === CHANGED_STATE) this.#watcher?.left?.()
      if (buffer[at] === CHANGED_VARIABLE) this.#watcher?.changed(textAt(buffer, afterVarint(buffer, at + 1)))
    }
  }

  /** The end of rows has no room to say what changed. */
  #endRows(status: number, client: Client): boolean {
    if ((status & SESSION_CHANGED) !== 0) {
      this.#watcher?.changed()
      this.#watcher?.left?.()
    }
    return this.#endResult(status, client)
  }

  #endResult(status: number, client: Client): boolean {
    client.serverStatus = status
    this.#state = 'result'
    return (status & MORE_RESULTS) === 0 && this.#finish(this.#refusal)
  }

  #finish(error: unknown): true {
    this.error = error
    this.#watcher?.ran(this.statement, error !== undefined)
    return true
  }
}

function textAt(buffer: Buffer, at: number): string {
  return buffer.toString('utf8', afterVarint(buffer, at), afterString(buffer, at))
}

function sameBytes(known: Buffer, buffer: Buffer, start: number, end: number): boolean {
  const { length } = known
  if (length !== end - start) return false
  for (let at = 0; at < length; at++) if (known[at] !== buffer[start + at]) return false
  return true
}
