import type { ScannedSql } from '../sql/scanned-sql.js'
import { Token } from '../sql/scanned-sql.js'
import { commaSeparated } from '../sql/select-list.js'
import { holds, resolve } from './sources.js'
import type { Ctes, Text } from './text.js'
import { endOfPath, isName, level, opensQuery, type Source, UNKNOWN, type Value, widest } from './value.js'

/** The same object for every count, so that one can be told from a column that holds a count. */
export const COUNT: Value = { notNull: true, type: { kind: 'int' }, scale: 0 }

const KEYWORDS = /^(null|true|false|unknown|default|user|(current|session|system|utc)_\w+|localtime(stamp)?)$/
const MAY_BE_EMPTY = /^(group|having|limit|offset|fetch|top|union|intersect|except)$/

/** What an expression may refer to. */
export interface Reach {
  readonly text: Text
  readonly sources: readonly Source[]
  readonly ctes: Ctes
}

/** What is certain of the expression from the token `first` through `last`. */
export async function readExpression(reach: Reach, first: number, last: number): Promise<Value> {
  const { text } = reach
  const { sql } = text
  if (isName(sql, first) && endOfPath(sql, first) === last) {
    const isKeyword = first === last && KEYWORDS.test(sql.word(first))
    if (isKeyword && sql.word(first) === 'null') return { notNull: false, scale: 0 }
    return isKeyword ? UNKNOWN : resolve(text, last, reach.sources)
  }
  if (first === last && sql.kind(first) === Token.String) return { notNull: true }
  const number = sql.kind(first) === Token.Number ? /^\d+(?:\.(\d+))?$/.exec(sql.slice(first, last)) : null
  if (number !== null) return { notNull: true, scale: number[1]?.length ?? 0 }
  if (sql.slice(first) === '(' && sql.partner(first) === last) return await readBracket(reach, first, last)
  if (sql.kind(first) === Token.Word && sql.slice(first + 1) === '(' && endOfCall(sql, first) === last) {
    return await readCall(reach, first)
  }
  if (sql.word(first) === 'case' && sql.word(last) === 'end') return await readCase(reach, first, last)
  const isCast = sql.word(first) === 'count' && /^::\s*\w+$/.test(sql.slice(endOfCall(sql, first) + 1, last))
  return isCast ? { notNull: true } : await readArithmetic(reach, first, last)
}

/** The last token of a call, with its FILTER and OVER. */
export function endOfCall(sql: ScannedSql, name: number): number {
  let last = sql.partner(name + 1)
  while (/^(filter|over)$/.test(sql.word(last + 1))) {
    last = sql.kind(last + 2) === Token.Open ? sql.partner(last + 2) : last + 2
  }
  return last
}

/** The last token of each name in a call that may be a column's. */
export function columnsIn(sql: ScannedSql, call: number): number[] {
  const names: number[] = []
  for (let token = call + 2, last = endOfCall(sql, call); token < last; token++) {
    const goesOn = sql.kind(token + 1) === Token.Dot || sql.kind(token + 1) === Token.Open
    if (isName(sql, token) && !goesOn) names.push(token)
  }
  return names
}

async function readBracket(reach: Reach, open: number, close: number): Promise<Value> {
  const { sql } = reach.text
  if (!opensQuery(sql, open)) return await readExpression(reach, open + 1, close - 1)
  const [value = UNKNOWN] = (await reach.text.query(open + 1, close, reach.ctes)) ?? []
  // Only an aggregate over the whole of a subquery is sure to give a row.
  const counts = sql.word(open + 2) === 'count' && value.type === COUNT.type
  const words = level(sql, open + 1, close).map((token) => sql.word(token))
  const isWhole = counts && !words.some((word) => word === 'over' || MAY_BE_EMPTY.test(word))
  // A count of nothing but an outer query's columns is that query's, and leaves this one with no aggregate.
  const own = reach.text.scopes.findLast(({ first }) => first === open + 1)?.sources ?? []
  const names = isWhole ? columnsIn(sql, open + 2) : []
  const hasRow = isWhole && (names.length === 0 || names.some((name) => holds(reach.text, name, own)))
  return { notNull: hasRow, type: value.type, scale: value.scale }
}

async function readCall(reach: Reach, token: number): Promise<Value> {
  const { sql } = reach.text
  const name = sql.word(token)
  if (/^(count|count_big|row_number|rank|dense_rank)$/.test(name)) return COUNT
  if (name === 'exists') return { notNull: true }
  if (name === 'cast') return await readCast(reach, token + 1)
  if (!/^(coalesce|ifnull|nullif|sum|min|max|abs|round|lag|lead|(first|last)_value)$/.test(name)) return UNKNOWN
  const start = token + (sql.word(token + 2) === 'distinct' ? 3 : 2)
  const runs = commaSeparated(sql, start, sql.partner(token + 1))
  if (name === 'round') {
    const digits = runs[1] === undefined ? '0' : sql.slice(...runs[1])
    return /^\d{1,2}$/.test(digits) ? { notNull: false, scale: Number(digits) } : UNKNOWN
  }
  const values: Value[] = []
  for (const [first, last] of runs) values.push(await readExpression(reach, first, last))
  if (name !== 'coalesce' && name !== 'ifnull') return { notNull: false, scale: widest(values) }
  const counts = values[0]?.type === COUNT.type && /^\d{1,9}$/.test(sql.slice(runs[1]?.[0] ?? 0, runs.at(-1)?.[1]))
  return {
    notNull: values.some(({ notNull }) => notNull),
    type: counts ? COUNT.type : undefined,
    scale: widest(values),
  }
}

/** Not every database rounds in a cast, so it proves a scale only for a value that is within it already. */
async function readCast(reach: Reach, open: number): Promise<Value> {
  const { sql } = reach.text
  const close = sql.partner(open)
  const as = level(sql, open + 1, close).findLast((token) => sql.word(token) === 'as')
  if (as === undefined) return UNKNOWN
  const digits = /^(?:decimal|numeric)\s*\(\s*\d+\s*,\s*(\d+)\s*\)$/i.exec(sql.slice(as + 1, close - 1))?.[1]
  if (digits === undefined) return UNKNOWN
  const { scale = Number.POSITIVE_INFINITY } = await readExpression(reach, open + 1, as - 1)
  return scale <= Number(digits) ? { notNull: false, scale: Number(digits) } : UNKNOWN
}

/** A CASE has the widest scale of its results. */
async function readCase(reach: Reach, first: number, last: number): Promise<Value> {
  const { sql } = reach.text
  const words = level(sql, first + 1, last + 1).filter((token) => /^(case|when|then|else|end)$/.test(sql.word(token)))
  if (words.some((token) => token < last && /^(case|end)$/.test(sql.word(token)))) return UNKNOWN
  const results: Value[] = []
  for (const [at, token] of words.entries()) {
    if (!/^(then|else)$/.test(sql.word(token))) continue
    results.push(await readExpression(reach, token + 1, (words[at + 1] as number) - 1))
  }
  return { notNull: false, scale: widest(results) }
}

/** Sums and products keep a scale that can be told. They are never taken for not null: an overflow may give NULL. */
async function readArithmetic(reach: Reach, first: number, last: number): Promise<Value> {
  const { sql } = reach.text
  const operators = level(sql, first, last + 1).filter((token) => sql.kind(token) === Token.Operator)
  if (operators.length > 20 || !operators.every((token) => '+-*'.includes(sql.slice(token)))) return UNKNOWN
  const cut = operators.find((token) => sql.slice(token) !== '*') ?? operators[0]
  if (cut === undefined || cut === last) return UNKNOWN
  if (cut === first) return { notNull: false, scale: (await readExpression(reach, first + 1, last)).scale }
  const left = await readExpression(reach, first, cut - 1)
  const right = await readExpression(reach, cut + 1, last)
  if (left.scale === undefined || right.scale === undefined) return UNKNOWN
  return { notNull: false, scale: sql.slice(cut) === '*' ? left.scale + right.scale : widest([left, right]) }
}
