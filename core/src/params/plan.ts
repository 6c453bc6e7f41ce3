import type { Dialect } from '../contract/dialect.js'
import { QuernError } from '../errors/quern-error.js'
import { positionOf } from '../sql/scan.js'
import { type ScannedSql, Token } from '../sql/scanned-sql.js'
import { outlineSelect, type SelectOutline } from '../sql/select-outline.js'
import { endOfStatement } from '../sql/split-statements.js'
import { findSlots, type Slot } from './slots.js'
import { type Traits, traitsOf } from './traits.js'

/** All that can be known of one statement's text before its values are. */
export class Plan {
  readonly sql: ScannedSql
  readonly slots: readonly Slot[]
  readonly traits: Traits
  /** The SQL last written for plain values, and each one's form: it serves again while the forms stay the same. */
  last: { readonly sql: string; readonly forms: readonly string[] } | undefined
  /** What `queryPage` last saw of it: its columns, and for how many calls in a row it has needed no count. */
  paged: { readonly columns: readonly string[]; readonly uncounted: number } | undefined
  #outline: SelectOutline | undefined

  constructor(sql: ScannedSql, dialect: Dialect, variables: readonly string[] | undefined) {
    checkSingle(sql, dialect)
    this.sql = sql
    this.slots = findSlots(sql, dialect, variables)
    this.traits = traitsOf(sql, dialect)
  }

  /** Its parts, if it is a SELECT that changes nothing. */
  get outline(): SelectOutline | undefined {
    if (!this.traits.writes) this.#outline ??= outlineSelect(this.sql)
    return this.#outline
  }
}

function checkSingle(sql: ScannedSql, dialect: Dialect): void {
  const skipEmpty = (from: number): number => {
    let index = from
    while (sql.kind(index) === Token.Semicolon) index++
    return index
  }
  const first = skipEmpty(0)
  if (first === sql.count) throw new QuernError('INVALID_STATEMENT', 'The statement is empty.', { sql: sql.text })
  const nul = sql.text.indexOf('\0')
  if (nul !== -1) {
    const message = `The statement has a NUL character at ${positionOf(sql.text, nul)}, where some databases stop reading.`
    throw new QuernError('INVALID_STATEMENT', message, { sql: sql.text })
  }
  const second = dialect.lexical.batches ? sql.count : skipEmpty(endOfStatement(sql, first))
  if (second >= sql.count) return
  const message = `A second statement starts at ${positionOf(sql.text, sql.start(second))}. Run one at a time, or use queryMultiple or executeScript.`
  throw new QuernError('INVALID_STATEMENT', message, { sql: sql.text })
}
