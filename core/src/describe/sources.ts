import { Token } from '../sql/scanned-sql.js'
import { type Ctes, keyAt, namesIn, pathAt, type Text } from './text.js'
import { either, endOfPath, isName, level, opensQuery, renamed, type Source, UNKNOWN, type Value } from './value.js'

const JOINS = /^(join|straight_join|apply)$/
const JOIN_KINDS = /^(left|right|full|outer|inner|cross|natural)$/
const AFTER_FROM = /^(where|group|having|window|order|limit|offset|fetch|for|lock|option|into|returning|set)$/
const NO_ALIAS =
  /^(on|using|with|use|force|ignore|indexed|not|partition|tablesample|values|select|default|output|overriding)$/

/** The sources of the FROM clause whose first table is at the token `first`. Other clauses may follow before `end`. */
export async function readSources(text: Text, first: number, end: number, ctes: Ctes): Promise<Source[]> {
  const { sql } = text
  const tokens = level(sql, first, end)
  // A column may be named as a clause is, so such a word ends only the commas. A join after it still counts.
  const listEnd = tokens.find((token) => AFTER_FROM.test(sql.word(token))) ?? end
  const cuts = tokens.filter(
    (token) => JOINS.test(sql.word(token)) || (token < listEnd && sql.kind(token) === Token.Comma),
  )
  const sources: Source[] = []
  let nested = false
  for (const [at, cut] of [first - 1, ...cuts].entries()) {
    const kinds: string[] = []
    for (let token = cut - 1; at > 0 && JOIN_KINDS.test(sql.word(token)); token--) kinds.push(sql.word(token))
    const condition = level(sql, cut + 1, cuts[at] ?? end).find((token) => /^(on|using)$/.test(sql.word(token)))
    const added = await readSource(text, cut + 1, ctes)
    if (kinds.includes('right') || kinds.includes('full')) for (const source of sources) source.outer = true
    const optional = kinds.includes('left') || kinds.includes('full') || kinds.join() === 'outer'
    for (const source of added) {
      source.outer ||= optional || nested
      if (kinds.includes('natural')) source.shares = 'all'
      else if (condition !== undefined && sql.word(condition) === 'using') source.shares = namesIn(text, condition + 1)
    }
    // In `a left join b join c on … on …`, c is on the outer side too.
    nested ||= optional && condition === undefined && !kinds.includes('natural')
    sources.push(...added)
  }
  return sources
}

/** One table, subquery or function, or the several of a bracketed join. */
export async function readSource(text: Text, start: number, ctes: Ctes): Promise<Source[]> {
  const { sql } = text
  const first = /^(lateral|only)$/.test(sql.word(start)) ? start + 1 : start
  if (sql.kind(first) === Token.Open) {
    const close = sql.partner(first)
    const isQuery = opensQuery(sql, first)
    if (!isQuery && aliasAt(text, close + 1) === undefined) return await readSources(text, first + 1, close, ctes)
    return [aliased(text, close + 1, undefined, isQuery ? await text.query(first + 1, close, ctes) : undefined)]
  }
  if (!isName(sql, first)) return [aliased(text, first + 1, undefined, undefined)]
  const last = endOfPath(sql, first)
  const name = keyAt(text, last)
  if (sql.kind(last + 1) === Token.Open) return [aliased(text, sql.partner(last + 1) + 1, name, undefined)]
  const columns = last === first && ctes.has(name) ? ctes.get(name) : await text.table(pathAt(text, first))
  return [aliased(text, last + 1, name, columns)]
}

/** The token of the alias that may stand at `after`. */
export function aliasAt({ sql }: Text, after: number): number | undefined {
  if (sql.word(after) === 'as') return after + 1
  const word = sql.word(after)
  const reserved = [NO_ALIAS, AFTER_FROM, JOINS, JOIN_KINDS].some((words) => words.test(word))
  return isName(sql, after) && !reserved && !/^(union|intersect|except|from)$/.test(word) ? after : undefined
}

function aliased(text: Text, after: number, name: string | undefined, columns: Source['columns']): Source {
  const alias = aliasAt(text, after)
  if (alias === undefined) return { alias: name, columns, outer: false }
  const listed = text.sql.kind(alias + 1) === Token.Open
  return {
    alias: keyAt(text, alias),
    columns: listed ? renamed(columns, namesIn(text, alias + 1)) : columns,
    outer: false,
  }
}

/** The column whose name, with any qualifier, ends at the token `last`. */
export function resolve(text: Text, last: number, sources: readonly Source[]): Value {
  const name = keyAt(text, last)
  const alias = text.sql.kind(last - 1) === Token.Dot ? keyAt(text, last - 2) : undefined
  const found: Value[] = []
  let first: Source | undefined
  let notNull = true
  for (const source of sources) {
    if (alias !== undefined && source.alias !== alias) continue
    for (const column of source.columns ?? []) {
      if (column.name !== name) continue
      first ??= source
      found.push(column)
      // A bare name in several sources is one of USING, which is the first source's value wherever that has a row.
      if (alias !== undefined || source === first) notNull &&= column.notNull && !source.outer
    }
  }
  if (first === undefined) return UNKNOWN
  const { type, scale, ofView } = either(found)
  return { name, notNull, type, scale, ofView }
}

/** Whether the name that ends at the token `last` is certainly a column of one of the sources. */
export function holds(text: Text, last: number, sources: readonly Source[]): boolean {
  const isQualified = text.sql.kind(last - 1) === Token.Dot
  const key = keyAt(text, isQualified ? last - 2 : last)
  return sources.some(({ alias, columns }) => (isQualified ? alias === key : columns?.some(({ name }) => name === key)))
}

/** What `*` or `alias.*` stands for. */
export function expand(sources: readonly Source[], alias: string | undefined): Value[] | undefined {
  const chosen = sources.filter((source) => alias === undefined || source.alias === alias)
  if (chosen.length === 0 || (alias !== undefined && chosen.length > 1)) return undefined
  const values: Value[] = []
  for (const source of chosen) {
    if (source.columns === undefined) return undefined
    const shares = alias === undefined ? source.shares : undefined
    for (const column of source.columns.filter(({ hidden }) => !hidden)) {
      const isShared = shares === 'all' || shares?.includes(column.name ?? '')
      const earlier = isShared ? values.findIndex(({ name }) => name === column.name) : -1
      const first = values[earlier]
      if (first === undefined) values.push(seen(column, source))
      else values[earlier] = { ...either([first, column]), notNull: first.notNull }
    }
  }
  const unplaced = alias === undefined && chosen.some(({ shares }) => shares !== undefined)
  return unplaced ? values.map((value) => ({ ...value, unplaced })) : values
}

function seen(column: Value, { outer }: Source): Value {
  return outer ? { ...column, notNull: false } : column
}
