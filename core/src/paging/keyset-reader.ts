import { isDeepStrictEqual } from 'node:util'
import type { Call } from '../connections/call.js'
import type { ResultSet } from '../contract/results.js'
import type { ResultColumn } from '../contract/row-mapping.js'
import type { Engine } from '../engine/engine.js'
import { SetSink } from '../rows/sinks.js'
import type { Params } from '../sql/fragment.js'
import type { SelectOutline } from '../sql/select-outline.js'
import type { SqlText } from '../sql/sql-text.js'
import type { KeyValue } from './cursor.js'
import type { KeysetOrder } from './keyset-order.js'
import { allRanges, type Range, rangesAfter, upTo } from './keyset-ranges.js'
import { columnsSelect, keysetSelect } from './keyset-sql.js'
import { mayTie, sameRows, startAlike } from './near-keys.js'
import { unpageable } from './pageable.js'
import type { Position } from './position.js'

/** A statement that is paged by its keys. */
export interface KeysetStatement {
  readonly text: SqlText
  readonly outline: SelectOutline
  readonly params: Params | undefined
  readonly variables: readonly string[] | undefined
}

/** One row, with its keys as a cursor holds them. */
export interface KeyedRow {
  readonly values: readonly unknown[]
  readonly keys: readonly KeyValue[]
  readonly range: Range
}

/** Some rows, in the order of reading. */
interface KeyedRows {
  readonly columns: readonly ResultColumn[]
  readonly rows: readonly KeyedRow[]
}

const SAME_KEYS = 'queryKeyset would lose rows, because two have the same keys. End the order with a unique column.'
const LONG_KEYS =
  'queryKeyset would lose or repeat rows, because the database sorts long keys by their start. Order by shorter ones.'

/** Reads a statement's rows by their keys, on one call's connection. */
export class KeysetReader {
  readonly #engine: Engine
  readonly #call: Call
  readonly #statement: KeysetStatement

  constructor(engine: Engine, call: Call, statement: KeysetStatement) {
    this.#engine = engine
    this.#call = call
    this.#statement = statement
  }

  /** The names of the statement's columns. */
  async columns(): Promise<string[]> {
    const { text, outline } = this.#statement
    return (await this.#fetch(columnsSelect(text, outline, this.#engine.compiler))).columns.map(({ name }) => name)
  }

  /** A page of the rows that follow a position. One row more is fetched, to know whether there are `more`. */
  async page(order: KeysetOrder, from: Position | undefined, size: number): Promise<KeyedRows & { more: boolean }> {
    const { dialect } = this.#engine
    const ranges = from === undefined ? allRanges(order.keys, dialect) : rangesAfter(order.keys, from, dialect)
    let columns: readonly ResultColumn[] = []
    let rows: KeyedRow[] = []
    for (const range of ranges) {
      const found = await this.#read(order, range, size + 1)
      if (rows.length === 0) columns = found.columns
      rows = rows.concat(found.rows.slice(0, size + 1 - rows.length))
      if (rows.length > size) {
        await this.#checkEnd(order, rows, rows.pop() as KeyedRow)
        return { columns, rows, more: true }
      }
    }
    return { columns, rows, more: false }
  }

  /** Throws unless a cursor at the page's last row leads to the row that follows it. */
  async #checkEnd(order: KeysetOrder, page: readonly KeyedRow[], following: KeyedRow): Promise<void> {
    const { keys, range } = page.at(-1) as KeyedRow
    if (isDeepStrictEqual(keys, following.keys)) throw unpageable(SAME_KEYS, this.#statement.text)
    const tied = mayTie(keys, following.keys)
    if (!tied && !startAlike(keys, following.keys) && !startAlike(keys, page.at(-2)?.keys)) return
    // Only the database can tell whether the next page starts where this one ends.
    const where = [...range.where, upTo(order.keys, { keys, backward: false, inclusive: false, ties: 0 })]
    const behind = await this.#read(order, { ...range, where }, page.length + 1)
    const comparable = (rows: readonly KeyedRow[]): (readonly KeyValue[])[] =>
      rows.filter((row) => row.keys[0] !== null || keys[0] === null).map((row) => row.keys)
    if (sameRows(comparable(behind.rows), comparable(page.filter((row) => row.range === range)))) return
    throw unpageable(tied ? SAME_KEYS : LONG_KEYS, this.#statement.text)
  }

  async #read(order: KeysetOrder, range: Range, limit: number): Promise<KeyedRows> {
    const { text, outline } = this.#statement
    const { compiler, dialect } = this.#engine
    const { columns, rows } = await this.#fetch(keysetSelect(text, outline, order, range, limit, compiler))
    const keyColumns = order.keys.map(({ name }, at): ResultColumn => {
      const index = columns.length - 2 * (order.keys.length - at)
      return { ...(columns[index] as ResultColumn), index, name }
    })
    const keysIn = (row: readonly unknown[]): KeyValue[] =>
      keyColumns.map((column) => {
        const decoded = row[column.index]
        const exact = row[column.index + 1]
        return decoded === null ? null : dialect.paging.captureKey(column, decoded, exact)
      })
    return { columns, rows: rows.map((values) => ({ values, keys: keysIn(values), range })) }
  }

  async #fetch(select: SqlText): Promise<ResultSet> {
    const { compiler, readers } = this.#engine
    const sink = new SetSink(readers)
    await this.#call.send(compiler.bind(select, this.#statement.params, this.#statement.variables), sink)
    return sink.result().sets[0] ?? { columns: [], rows: [] }
  }
}
