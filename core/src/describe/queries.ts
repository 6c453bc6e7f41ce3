import type { ScannedSql } from '../sql/scanned-sql.js'
import { Token } from '../sql/scanned-sql.js'
import { selectList } from '../sql/select-list.js'
import { COUNT, columnsIn, endOfCall, type Reach, readExpression } from './expressions.js'
import { aliasAt, expand, holds, readSources } from './sources.js'
import { type Ctes, keyAt, namesIn, pathAt, type Text } from './text.js'
import { either, endOfPath, isName, level, type Outputs, opensQuery, renamed, type Value } from './value.js'

const AGGREGATES =
  /^(count|sum|total|avg|min|max|median|group_concat|\w+agg|jsonb?_group_\w+|bit_(and|or|xor)|std\w*|var_\w+|variance|percentile\w*|st_collect)$/
const AFTER_LIST = /^(from|into|where|group|having|order|limit)$/
const WRITE_WORDS = /^(insert|replace|update|delete|into|from|only|or|ignore|abort|fail|rollback|low_priority)$/

/** The columns of the statement or subquery from the token `first` up to `end`. */
export async function readQuery(text: Text, first: number, end: number, outer: Ctes): Promise<Outputs> {
  const { sql } = text
  const [body, ctes] = sql.word(first) === 'with' ? await readWith(text, first, end, outer) : [first, outer]
  if (targetAt(sql, body) !== undefined) return await readWrite(text, body, end, ctes)
  const cuts = level(sql, body, end).filter((token) => /^(union|intersect|except)$/.test(sql.word(token)))
  const arms: Outputs[] = []
  for (const [at, cut] of [body - 1, ...cuts].entries()) {
    const start = cut + (at > 0 && /^(all|distinct)$/.test(sql.word(cut + 1)) ? 2 : 1)
    if (sql.kind(start) === Token.Open) arms.push(await readQuery(text, start + 1, sql.partner(start), ctes))
    else arms.push(sql.word(start) === 'select' ? await readSelect(text, start, cuts[at] ?? end, ctes) : undefined)
  }
  const [columns] = arms
  if (arms.length === 1 || columns === undefined) return columns
  if (arms.some((arm) => arm?.length !== columns.length || arm.some(({ unplaced }) => unplaced))) return undefined
  return columns.map((_, at) => either(arms.map((arm) => arm?.[at] as Value)))
}

/** Where the name of the table starts that the INSERT, UPDATE or DELETE at this token writes to. */
export function targetAt(sql: ScannedSql, verb: number): number | undefined {
  if (!/^(insert|replace|update|delete)$/.test(sql.word(verb))) return undefined
  let token = verb
  while (WRITE_WORDS.test(sql.word(token))) token++
  return isName(sql, token) ? token : undefined
}

/** Gives where the body starts. A name that is used before it is complete, as in recursion, stands for the unknown. */
async function readWith(text: Text, first: number, end: number, outer: Ctes): Promise<[number, Ctes]> {
  const { sql } = text
  const found: (readonly [name: number, open: number])[] = []
  let name = first + (sql.word(first + 1) === 'recursive' ? 2 : 1)
  let body = end
  for (const token of level(sql, name, end)) {
    const defines = sql.kind(token) === Token.Open && /^(as|materialized)$/.test(sql.word(token - 1))
    if (!defines) continue
    found.push([name, token])
    body = sql.partner(token) + 1
    if (sql.kind(body) !== Token.Comma) break
    name = body + 1
  }
  const ctes = new Map(outer)
  for (const [token] of found) ctes.set(keyAt(text, token), undefined)
  for (const [token, open] of found) {
    const columns = await readQuery(text, open + 1, sql.partner(open), ctes)
    const listed = sql.kind(token + 1) === Token.Open
    ctes.set(keyAt(text, token), listed ? renamed(columns, namesIn(text, token + 1)) : columns)
  }
  return [body, ctes]
}

async function readWrite(text: Text, verb: number, end: number, ctes: Ctes): Promise<Outputs> {
  const { sql } = text
  const target = targetAt(sql, verb) as number
  const last = endOfPath(sql, target)
  const columns = await text.table(pathAt(text, target))
  // What a view's trigger returns need not be a row of the view.
  const outer = columns?.some((column) => column.ofView) ?? false
  const sources = [{ alias: keyAt(text, aliasAt(text, last + 1) ?? last), columns, outer }]
  const tokens = level(sql, verb, end)
  const select = tokens.find((token) => sql.word(token) === 'select')
  text.scopes.push({ first: verb, end: select ?? end, sources })
  const returning = tokens.find((token) => sql.word(token) === 'returning')
  return returning === undefined ? undefined : await readList({ text, sources, ctes }, returning, end, false)
}

async function readSelect(text: Text, select: number, end: number, ctes: Ctes): Promise<Outputs> {
  const { sql } = text
  const tokens = level(sql, select, end)
  const words = tokens.map((token) => sql.word(token))
  const listEnd = tokens.find((token) => AFTER_LIST.test(sql.word(token)) && !continuesItem(sql, token)) ?? end
  const sources = sql.word(listEnd) === 'from' ? await readSources(text, listEnd + 1, end, ctes) : []
  text.scopes.push({ first: select, end, sources })
  const group = words.findIndex((word, at) => word === 'group' && words[at + 1] === 'by')
  const totals = group !== -1 && words.slice(group).some((word) => /^(rollup|cube|sets)$/.test(word))
  // Some databases take a bare column beside an aggregate, and give NULL for it when there are no rows.
  const oneGroup = group === -1 && !text.foldsNames && (await aggregates({ text, sources, ctes }, select, listEnd, end))
  if (totals || oneGroup) for (const source of sources) source.outer = true
  return await readList({ text, sources, ctes }, select, listEnd, totals)
}

/** `is distinct from`, `within group` and `as order`. */
function continuesItem(sql: ScannedSql, token: number): boolean {
  return /^(distinct|within|as)$/.test(sql.word(token - 1))
}

/** Under `totals`, any expression that is grouped by is NULL in the rows that sum up. */
async function readList(reach: Reach, keyword: number, end: number, totals: boolean): Promise<Outputs> {
  const { text } = reach
  const { sql } = text
  const values: Value[] = []
  let first = keyword
  for (const { expression, name, star } of selectList(sql, keyword, end)) {
    while (first < end && sql.start(first) < expression.start) first++
    let last = first
    while (last < end && sql.end(last) < expression.end) last++
    if (star) {
      const columns = expand(reach.sources, last > first ? keyAt(text, last - 2) : undefined)
      if (columns === undefined) return undefined
      values.push(...columns)
      continue
    }
    const value = await readExpression(reach, first, last)
    const named = name && (expression.name === name ? last : last + (sql.word(last + 1) === 'as' ? 2 : 1))
    const notNull = totals ? value === COUNT : value.notNull
    values.push({ ...value, notNull, name: named === undefined ? undefined : keyAt(text, named) })
  }
  return values
}

/** Whether a SELECT has an aggregate of its own. One in a subquery is its own if it takes this SELECT's columns. */
async function aggregates(reach: Reach, select: number, listEnd: number, end: number): Promise<boolean> {
  const { text, sources } = reach
  const { sql } = text
  const tokens = level(sql, select, end)
  const tail = tokens.find((token) => /^(having|order)$/.test(sql.word(token))) ?? end
  let subquery: readonly [open: number, close: number] = [0, 0]
  for (let token = select; token < end; token = token + 1 === listEnd ? Math.max(tail, listEnd) : token + 1) {
    if (token > subquery[1] && opensQuery(sql, token)) subquery = [token, sql.partner(token)]
    if (sql.kind(token + 1) !== Token.Open || !isName(sql, token) || !AGGREGATES.test(keyAt(text, token))) continue
    const call = level(sql, token, endOfCall(sql, token) + 1)
    if (call.some((part) => sql.word(part) === 'over')) continue
    if (token > subquery[1]) return true
    const hasFrom = level(sql, subquery[0] + 1, subquery[1]).some((part) => sql.word(part) === 'from')
    if (!hasFrom) return true
    for (const name of columnsIn(sql, token)) {
      if (holds(text, name, sources) && !(await isInner(reach, subquery[0], name))) return true
    }
  }
  return false
}

/** Whether a name is a column of the subquery that opens at `outermost`, or of a deeper one around it. */
async function isInner({ text, ctes }: Reach, outermost: number, name: number): Promise<boolean> {
  const { sql } = text
  for (let open = outermost; open < name; open++) {
    if (!opensQuery(sql, open) || sql.partner(open) < name) continue
    const tokens = level(sql, open + 1, sql.partner(open))
    // Its tables may be expressions of its own, or those of another arm.
    if (tokens.some((token) => /^(with|union|intersect|except)$/.test(sql.word(token)))) return false
    const from = tokens.find((token) => sql.word(token) === 'from' && !continuesItem(sql, token))
    const afterFrom = tokens.find((token) => /^(where|group|having|order)$/.test(sql.word(token))) ?? sql.count
    // A subquery in FROM does not see the tables beside it.
    if (from === undefined || (from < name && name < afterFrom)) continue
    if (holds(text, name, await readSources(text, from + 1, sql.partner(open), ctes))) return true
  }
  return false
}
