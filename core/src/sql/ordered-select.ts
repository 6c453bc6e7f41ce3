import { type ScannedSql, Token } from './scanned-sql.js'
import { commaSeparated, type Expression, expressionOf, type Name, type SelectItem, selectList } from './select-list.js'

/** One term of an ORDER BY. */
export interface OrderTerm {
  readonly expression: Expression
  readonly descending: boolean
  readonly nulls: 'first' | 'last' | undefined
  /** Where it ends without its NULLS clause, and with it. */
  readonly directionEnd: number
  readonly end: number
  /** Set for `order by 2`. */
  readonly position: number | undefined
  /** The item of the select list that it names, numbers or repeats. */
  readonly item: SelectItem | undefined
  /** The result's column that it stands for, where the text shows that there is exactly one. */
  readonly column: Name | undefined
}

/** An ORDER BY and the SELECT that it sorts. Places are offsets into the text. */
export interface OrderedSelect {
  readonly terms: readonly OrderTerm[]
  /** Of the first SELECT, if there are several. Empty where it sorts something else, such as a window. */
  readonly items: readonly SelectItem[]
  readonly start: number
  readonly listEnd: number
  /** Where the condition of its WHERE starts. */
  readonly where: number | undefined
  /** Before ORDER BY. */
  readonly end: number
  /** Whether its rows are not those of one SELECT: a UNION and its kin, VALUES, or a statement in brackets. */
  readonly compound: boolean
  readonly distinct: boolean
  /** Whether a further condition in its WHERE would change what its rows hold, as under GROUP BY or a window. */
  readonly summarises: boolean
  /** Whether it reads several tables. */
  readonly joins: boolean
}

const SET_OPERATOR = /^(union|intersect|except)$/
const AFTER_TERMS = /^(limit|offset|fetch|for|lock|option|rows|range|groups|separator|into)$/

/** Every ORDER BY of a text, in the order in which they start. */
export function orderedSelects(sql: ScannedSql): OrderedSelect[] {
  const found: OrderedSelect[] = []
  for (let index = 0; index < sql.count; index++) {
    if (sql.word(index) === 'order' && sql.word(index + 1) === 'by') found.push(orderedSelect(sql, index))
  }
  return found
}

function orderedSelect(sql: ScannedSql, order: number): OrderedSelect {
  const first = startOfSelect(sql, order)
  const depth = sql.depth(order)
  let [from, where, listEnd] = [-1, -1, -1]
  let compound = first < order && sql.word(first) !== 'select'
  let [summarises, joins] = [false, false]
  for (let index = first; index < order; index++) {
    const word = sql.word(index)
    summarises ||= word === 'over'
    joins ||= word === 'join' || word === 'apply'
    if (sql.depth(index) !== depth) continue
    const groups = (word === 'group' && sql.word(index + 1) === 'by') || word === 'having'
    summarises ||= groups || (word === 'window' && sql.word(index + 2) === 'as')
    compound ||= SET_OPERATOR.test(word)
    joins ||= from !== -1 && sql.kind(index) === Token.Comma
    if (word === 'from' && sql.word(index - 1) !== 'distinct') from = index
    if (word === 'where') where = index
    if (listEnd === -1 && (index === from || index === where || groups || SET_OPERATOR.test(word))) listEnd = index
  }
  if (listEnd === -1) listEnd = order
  const items = sql.word(first) === 'select' ? selectList(sql, first, listEnd) : []
  const end = endOfTerms(sql, order + 2)
  for (let index = order; index < end; index++) summarises ||= sql.word(index) === 'over'
  return {
    terms: commaSeparated(sql, order + 2, end).map(([start, last]) => termOf(sql, start, last, items)),
    items,
    start: sql.start(first),
    listEnd: sql.end(listEnd - 1),
    where: where === -1 ? undefined : sql.start(where + 1),
    end: sql.end(order - 1),
    compound,
    distinct: /^distinct(row)?$/.test(sql.word(first + 1)),
    summarises,
    joins,
  }
}

/** The first token of the query that an ORDER BY sorts; that ORDER itself where it sorts none. */
function startOfSelect(sql: ScannedSql, order: number): number {
  const depth = sql.depth(order)
  let first = order
  for (let index = order - 1; index >= 0 && sql.depth(index) >= depth; index--) {
    if (sql.kind(index) === Token.Semicolon) break
    if (sql.depth(index) > depth) continue
    const before = sql.word(index - (/^(all|distinct)$/.test(sql.word(index - 1)) ? 2 : 1))
    const opensQuery = sql.kind(index) === Token.Open && sql.word(index + 1) === 'select'
    const leads = index === 0 || [Token.Open, Token.Close, Token.Semicolon].some((kind) => kind === sql.kind(index - 1))
    const starts = sql.word(index) === 'select' || (leads && (opensQuery || /^(values|table)$/.test(sql.word(index))))
    if (!starts || SET_OPERATOR.test(before)) continue
    first = index
    break
  }
  return first
}

function endOfTerms(sql: ScannedSql, first: number): number {
  const depth = sql.depth(first)
  let index = first + 1
  for (; index < sql.count && sql.depth(index) >= depth; index++) {
    if (sql.depth(index) > depth) continue
    if (sql.kind(index) === Token.Semicolon) break
    // At the start of a term, or after an operator, such a word is a column's name.
    const isOperand = sql.kind(index - 1) === Token.Comma || sql.kind(index - 1) === Token.Operator
    if (!isOperand && AFTER_TERMS.test(sql.word(index))) break
  }
  return index
}

function termOf(sql: ScannedSql, first: number, end: number, items: readonly SelectItem[]): OrderTerm {
  const place = sql.word(end)
  const nulls = sql.word(end - 1) === 'nulls' && (place === 'first' || place === 'last') ? place : undefined
  const directed = nulls === undefined ? end : end - 2
  const direction = sql.word(directed)
  const expression = expressionOf(sql, first, direction === 'asc' || direction === 'desc' ? directed - 1 : directed)
  const position = /^\d+$/.test(sql.text.slice(expression.start, expression.end)) ? Number(expression.plain) : undefined
  const item = itemFor(expression, position, items)
  return {
    expression,
    descending: direction === 'desc',
    nulls,
    directionEnd: sql.end(directed),
    end: sql.end(end),
    position,
    item,
    column: columnFor(expression, item, items),
  }
}

function itemFor(
  { plain, parts }: Expression,
  position: number | undefined,
  items: readonly SelectItem[],
): SelectItem | undefined {
  if (position !== undefined) return items.slice(0, position).some(({ star }) => star) ? undefined : items[position - 1]
  const named = parts === 1 ? items : []
  return (
    named.find(({ name }) => name?.value === plain) ??
    named.find(({ name }) => name?.value.toLowerCase() === plain.toLowerCase()) ??
    // One name may be bound to two values, in two clauses of a builder.
    items.find(({ expression }) => expression.plain === plain && !/@|\{=/.test(plain))
  )
}

function columnFor(term: Expression, item: SelectItem | undefined, items: readonly SelectItem[]): Name | undefined {
  const [only] = items
  if (only?.star && items.length === 1) {
    const table = only.expression.plain.slice(0, -1)
    return table !== '' && term.plain === table + term.name?.value ? term.name : undefined
  }
  const names = new Set(items.map(({ name, star }) => (star ? undefined : name?.value.toLowerCase())))
  return names.size === items.length && !names.has(undefined) ? item?.name : undefined
}
