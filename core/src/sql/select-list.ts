import { type ScannedSql, Token } from './scanned-sql.js'

/** A run of tokens, and where it lies in the text. */
export interface Expression {
  readonly start: number
  readonly end: number
  /** What two spellings of it share, whatever their spacing, comments and quotes. */
  readonly plain: string
  /** How many parts it has if it is only a name, as `t.id` has two; else 0. */
  readonly parts: number
  /** The last of those parts. */
  readonly name: Name | undefined
}

/** An identifier. */
export interface Name {
  readonly value: string
  /** With its quotes, if it had any, so that the database reads it the same way again. */
  readonly sql: string
}

/** One item of a select list. */
export interface SelectItem {
  readonly expression: Expression
  /** Its alias, or the name of the column that it is. */
  readonly name: Name | undefined
  readonly star: boolean
}

const MODIFIERS =
  /^(all|distinct|distinctrow|high_priority|straight_join|sql_(\w+_result|(no_)?cache|calc_found_rows))$/
/** Words that end an expression, and words that a part of it follows. Neither has to do with an alias. */
const CLOSES = /^(end|null|true|false|unknown|isnull|notnull)$/
const CONTINUES = /^(collate|and|or|xor|not|is|i?like|glob|regexp|escape|div|mod|binary|zone|over|from|interval)$/

/** The tokens from `first` through `last`. */
export function expressionOf(sql: ScannedSql, first: number, last: number): Expression {
  let plain = ''
  let named = (last - first) % 2 === 0
  for (let index = first; index <= last; index++) {
    const dotted = sql.kind(index) === Token.Dot || sql.kind(index - 1) === Token.Dot
    plain += (index === first || dotted ? '' : ' ') + (isName(sql, index) ? sql.name(index) : sql.slice(index))
    named &&= (index - first) % 2 === 0 ? isName(sql, index) : sql.kind(index) === Token.Dot
  }
  const parts = named ? (last - first) / 2 + 1 : 0
  return { start: sql.start(first), end: sql.end(last), plain, parts, name: named ? nameAt(sql, last) : undefined }
}

/** The runs between the commas, from the token `first` up to `end`, as first and last tokens. */
export function commaSeparated(sql: ScannedSql, first: number, end: number): [first: number, last: number][] {
  const runs: [number, number][] = []
  let from = first
  for (let index = first; index <= end; index++) {
    if (index < end && (sql.kind(index) !== Token.Comma || sql.depth(index) > sql.depth(first))) continue
    runs.push([from, index - 1])
    from = index + 1
  }
  return runs
}

/** The items between a SELECT's keyword and the token `end`. */
export function selectList(sql: ScannedSql, select: number, end: number): SelectItem[] {
  const after = (index: number): number => (sql.kind(index) === Token.Open ? sql.partner(index) : index) + 1
  let start = select + 1
  while (MODIFIERS.test(sql.word(start))) start++
  if (sql.word(start) === 'on') start = after(start + 1)
  if (sql.word(start) === 'top' && [Token.Open, Token.Number].some((kind) => kind === sql.kind(start + 1))) {
    start = after(start + 1)
    while (/^(percent|with|ties)$/.test(sql.word(start))) start++
  }
  return commaSeparated(sql, start, end).map(([first, last]) => {
    const aliased = sql.word(last - 1) === 'as' || (last > first && isBareAlias(sql, last))
    const expression = expressionOf(sql, first, aliased ? last - (sql.word(last - 1) === 'as' ? 2 : 1) : last)
    return { expression, name: aliased ? nameAt(sql, last) : expression.name, star: sql.slice(last) === '*' }
  })
}

function isBareAlias(sql: ScannedSql, index: number): boolean {
  const before = sql.kind(index - 1)
  if (!isName(sql, index) || before === Token.Dot || before === Token.Operator) return false
  const isUnit = sql.word(index - 2) === 'interval' || /^(precision|varying|zone)$/.test(sql.word(index))
  return !isUnit && !CLOSES.test(sql.word(index)) && !CONTINUES.test(sql.word(index - 1))
}

function nameAt(sql: ScannedSql, index: number): Name {
  if (sql.kind(index) !== Token.String) return { value: sql.name(index), sql: sql.slice(index) }
  // Some databases take a string as an alias.
  const value = sql.slice(index).slice(1, -1)
  return { value, sql: value }
}

function isName(sql: ScannedSql, index: number): boolean {
  return sql.kind(index) === Token.Word || sql.kind(index) === Token.Quoted
}
