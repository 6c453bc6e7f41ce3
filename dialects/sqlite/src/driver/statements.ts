import type { ScannedSql } from '@quern/core/extend'
import { type Layout, type ResultSink, scan, Token } from '@quern/core/extend'
import type { Database, Statement } from 'better-sqlite3'
import { columnOf, scaleOf } from '../rows/decoders.js'
import { lexical } from '../sql/lexical.js'
import { type HiddenPatterns, hidePatterns, startWild } from '../sql/patterns.js'
import { unionArms } from '../sql/unions.js'
import { mixesScales } from './mixed-scales.js'
import type { SchemaWatch } from './schema-watch.js'

const DATA_VERBS = new Set(['select', 'with', 'values', 'insert', 'update', 'delete', 'replace'])
const BEFORE_BRACKETS = /^(select|from|join|on|using|where|and|or|not|in|as|exists|values|cast|count)$/
/** The driver reads arguments faster than an array, but they take room on the stack. */
const MOST_ARGUMENTS = 4096

/** A prepared statement and its columns. */
export class PreparedStatement {
  /** Whether it only reads or writes rows. A PRAGMA does its work while it is prepared, so it cannot be kept. */
  readonly onlyData: boolean
  readonly #statement: Statement<unknown[], unknown[]>
  readonly #watch: SchemaWatch
  readonly #returnsRows: boolean
  readonly #readOnly: boolean
  readonly #patterns: HiddenPatterns | undefined
  readonly #prepareOther: (sql: string) => PreparedStatement
  /** Set for a statement with a UNION. */
  readonly #mixesScales: (() => boolean) | undefined
  #withHiddenPatterns: PreparedStatement | undefined
  #layout: Layout | undefined
  #signature = ''
  #epoch = -1
  /** Whether integers are read as bigints. Numbers are faster, and serve until one is too large. */
  #exact: boolean

  /** `builtIn` says that the handle has none of a caller's own functions, which running a read twice could upset. */
  constructor(database: Database, sql: string, watch: SchemaWatch, builtIn: boolean) {
    this.#statement = database.prepare<unknown[], unknown[]>(sql)
    this.#watch = watch
    this.#returnsRows = this.#statement.reader
    this.#readOnly = this.#statement.readonly
    const scanned = scan(sql, lexical)
    const repeatable = builtIn || !callsFunction(scanned)
    this.onlyData = DATA_VERBS.has(scanned.word(0))
    this.#exact = !(repeatable && this.#readOnly && this.onlyData)
    if (this.#returnsRows) this.#statement.raw(true).safeIntegers(this.#exact)
    this.#patterns = this.#returnsRows ? hidePatterns(scanned) : undefined
    const arms = unionArms(scanned)
    this.#mixesScales = arms.length > 0 ? (): boolean => mixesScales(database, arms) : undefined
    this.#prepareOther = (text): PreparedStatement => new PreparedStatement(database, text, watch, builtIn)
  }

  /** Runs it to the end. If it fails, the sink has been given nothing. */
  run(values: readonly unknown[], sink: ResultSink): void {
    const patterns = this.#patterns
    const hides = patterns !== undefined && this.#layout !== undefined && startWild(patterns, values)
    const statement = hides ? this.#hidden(patterns.sql) : this
    statement.#run(values, sink)
  }

  #run(values: readonly unknown[], sink: ResultSink): void {
    const bound = withIntegers(values)
    if (!this.#returnsRows) {
      const changes = this.write(bound)
      if (this.onlyData) sink.matched += changes
    } else if (sink.wanted === 1 && this.#readOnly) {
      let row = this.#statement.get(...bound)
      if (!this.#exact && row !== undefined && mayBeRounded(row)) row = this.#exactly().get(...bound)
      sink.begin(this.layout())
      if (row !== undefined) sink.add(row)
    } else {
      let rows = this.#statement.all(...bound)
      if (!this.#exact && rows.some(mayBeRounded)) rows = this.#exactly().all(...bound)
      sink.begin(this.layout())
      for (let index = 0; index < rows.length; index++) sink.add(rows[index])
      if (this.onlyData && !this.#readOnly) sink.matched += rows.length
    }
  }

  /** Runs a write with values as the driver takes them, and gives the rows matched. */
  write(values: readonly unknown[]): number {
    return this.#statement.run(...values).changes
  }

  iterate(values: readonly unknown[]): Iterator<unknown[]> {
    return this.#returnsRows ? this.#exactly().iterate(...withIntegers(values)) : [].values()
  }

  /** The columns of the run that has just started. */
  layout(): Layout {
    const epoch = this.#watch.epoch()
    const known = this.#layout
    if (known !== undefined && epoch === this.#epoch) return known
    this.#epoch = epoch
    const columns = this.#returnsRows ? this.#statement.columns() : []
    const mixed =
      this.#mixesScales !== undefined && columns.some(({ type }) => scaleOf(type) !== undefined) && this.#mixesScales()
    let signature = String(mixed)
    for (const { name, type } of columns) signature += `${name}\0${type}\0`
    if (known !== undefined && signature === this.#signature) return known
    this.#signature = signature
    this.#layout = { columns: columns.map(({ name, type }) => columnOf(name, type, mixed)) }
    return this.#layout
  }

  /** The same read with its patterns hidden, unless that renames a column that is named after its text. */
  #hidden(sql: string): PreparedStatement {
    if (this.#withHiddenPatterns === undefined) {
      const other = this.#prepareOther(sql)
      const names = this.#statement.columns().map(({ name }) => name)
      const same = other.#statement.columns().every(({ name }, at) => name === names[at])
      this.#withHiddenPatterns = same ? other : this
    }
    return this.#withHiddenPatterns
  }

  #exactly(): Statement<unknown[], unknown[]> {
    this.#exact = true
    return this.#statement.safeIntegers(true)
  }
}

/** The driver binds every number as a float, which would store 7 as '7.0' in text and change division. */
export function asInteger(value: unknown): unknown {
  return typeof value === 'number' && Number.isSafeInteger(value) ? BigInt(value) : value
}

/** The values as the arguments of a driver's call. */
function withIntegers(values: readonly unknown[]): unknown[] {
  const exact = values.map(asInteger)
  return exact.length > MOST_ARGUMENTS ? [exact] : exact
}

function callsFunction(sql: ScannedSql): boolean {
  for (let index = 1; index < sql.count; index++) {
    const named = sql.kind(index - 1) === Token.Word || sql.kind(index - 1) === Token.Quoted
    if (named && sql.kind(index) === Token.Open && !BEFORE_BRACKETS.test(sql.word(index - 1))) return true
  }
  return false
}

function mayBeRounded(row: readonly unknown[]): boolean {
  for (let index = 0; index < row.length; index++) {
    const value = row[index]
    if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return true
  }
  return false
}
