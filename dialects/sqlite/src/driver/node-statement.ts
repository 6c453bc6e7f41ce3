import type { NodeDatabase, NodeStatement } from './node-api.js'
import { renamed } from './node-errors.js'

/** Strings, quoted names and comments, in which nothing is a keyword or a parameter. */
const INERT = /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/g
const NAMED_PARAMETER = /\?\d|(?:[:@]|(?<![\w$\P{ASCII}])\$)[\w$\P{ASCII}]/u
const READ = /^[\s;]*(?:select|values|with)\b/i
const WRITE = /(?<![\w$\P{ASCII}])(?:insert|update|delete|replace\s+into)(?![\w$\P{ASCII}])/u

/** A statement of `node:sqlite` with the methods of better-sqlite3's that Quern uses. Its rows are always arrays. */
export class StatementAdapter {
  readonly reader: boolean
  readonly readonly: boolean
  readonly #database: NodeDatabase
  readonly #statement: NodeStatement
  readonly #parameters: number
  readonly #hasNames: boolean
  /** Whether a change of the schema can change how many columns it has. */
  readonly #hasStar: boolean
  #exact = false

  constructor(database: NodeDatabase, sql: string) {
    const code = withoutInert(sql)
    if (isBlank(code)) throw new RangeError('The supplied SQL string contains no statements')
    this.#database = database
    this.#statement = database.prepare(sql)
    // The driver would run the first statement and say nothing of the others.
    if (!isBlank(withoutInert(sql.slice(this.#statement.sourceSQL.length)))) {
      throw new RangeError('The supplied SQL string contains more than one statement')
    }
    this.#statement.setReturnArrays(true)
    this.reader = this.#statement.columns().length > 0
    this.readonly = READ.test(code) && !WRITE.test(code.toLowerCase())
    this.#parameters = code.split('?').length - 1
    this.#hasNames = NAMED_PARAMETER.test(code)
    this.#hasStar = /(?<!\(\s*)\*/.test(code)
  }

  raw(): this {
    return this
  }

  safeIntegers(on: boolean): this {
    this.#exact = on
    this.#statement.setReadBigInts(on)
    return this
  }

  columns(): ReturnType<NodeStatement['columns']> {
    return this.#statement.columns()
  }

  run(...given: unknown[]): { changes: number } {
    try {
      return { changes: Number(this.#statement.run(...this.#values(given)).changes) }
    } catch (error) {
      throw renamed(error, this.#database)
    }
  }

  get(...given: unknown[]): unknown[] | undefined {
    try {
      const row = this.#statement.get(...this.#values(given))
      return row && withBuffers(row)
    } catch (error) {
      return this.#exactlyAfter(error).get(...given)
    }
  }

  all(...given: unknown[]): unknown[][] {
    try {
      // The driver's `all` counts the columns before SQLite has noticed a new schema, and so would drop a new one.
      if (this.#hasStar) return [...this.iterate(...given)]
      const rows = this.#statement.all(...this.#values(given))
      for (const row of rows) withBuffers(row)
      return rows
    } catch (error) {
      return this.#exactlyAfter(error).all(...given)
    }
  }

  *iterate(...given: unknown[]): Generator<unknown[]> {
    let rows: IterableIterator<unknown[]> | undefined
    try {
      rows = this.#statement.iterate(...this.#values(given))
      for (let next = rows.next(); !next.done; next = rows.next()) yield withBuffers(next.value)
    } catch (error) {
      throw renamed(error, this.#database)
    } finally {
      // After a failure too, or the statement would keep its lock.
      if (this.#database.isOpen) rows?.return?.()
    }
  }

  /** The driver would take a parameter that has no value for NULL. */
  #values(given: unknown[]): unknown[] {
    const values = Array.isArray(given[0]) ? given[0] : given
    if (this.#hasNames) throw new TypeError('Missing named parameters')
    if (values.length < this.#parameters) throw new RangeError('Too few parameter values were provided')
    return values
  }

  /** The driver refuses an integer that a number would round. Only a read that may be repeated is run for numbers. */
  #exactlyAfter(error: unknown): this {
    const tooLarge = (error as { readonly code?: string }).code === 'ERR_OUT_OF_RANGE'
    if (this.#exact || !tooLarge) throw renamed(error, this.#database)
    return this.safeIntegers(true)
  }
}

function withoutInert(sql: string): string {
  return sql.replace(INERT, (text) => (text[0] === '-' || text[0] === '/' ? ' ' : "''"))
}

function isBlank(code: string): boolean {
  return /^[\s;]*$/.test(code)
}

function withBuffers(row: unknown[]): unknown[] {
  for (let index = 0; index < row.length; index++) {
    const value = row[index]
    if (typeof value !== 'object' || value === null) continue
    const { buffer, byteOffset, byteLength } = value as Uint8Array
    row[index] = Buffer.from(buffer, byteOffset, byteLength)
  }
  return row
}
