import { type ScannedSql, Token } from '@quern/core/extend'
import {
  assignments,
  isColumn,
  isName,
  itemsOf,
  opensExpression,
  operandEnding,
  operandStarting,
  operatorAt,
  type Span,
  splitAtCommas,
} from './operands.js'

/** The alias of the JSON_TABLE behind a table parameter or a long list, by which a statement's tables are found. */
export const ROWS = 'quern_rows'

/** The letter that starts the name of a JSON_TABLE's column says what it holds. */
export const Holds = { integers: 'i', fractions: 'f', shortTexts: 's', other: 'c' } as const

/** A table parameter or a long list in a statement. */
export interface Table {
  /** With its brackets. */
  readonly span: Span
  readonly alias: string
  /** Each with its name in lower case, and as it is written. */
  readonly columns: readonly { readonly name: string; readonly quoted: string; readonly holds: string }[]
}

/** One column of a table, and what it is compared with. */
export interface Pair {
  readonly column: Table['columns'][number]
  /** Where the statement names the column; absent for a `*` or a long list. */
  readonly reference: Span | undefined
  /** It has no placeholder, so it can be written again. */
  readonly operand: Span
}

/** `a = r.x`, `a <> r.x`, or `a [not] in (select x from …)`, where `r` is a table. */
export interface TableSite {
  readonly span: Span
  readonly table: Table
  readonly operator: '=' | '<=>' | '<>' | 'in' | 'not in'
  readonly pairs: readonly Pair[]
}

const OPERATORS: Readonly<Record<string, TableSite['operator']>> = { '=': '=', '<=>': '<=>', '<>': '<>', '!=': '<>' }

/** Finds where a statement compares the columns of its tables for equality. */
export function findTableSites(sql: ScannedSql): TableSite[] {
  const tables: Table[] = []
  const opens: number[] = []
  for (let token = 0; token < sql.count; token++) {
    if (sql.kind(token) === Token.Open) opens.push(token)
    else if (sql.kind(token) === Token.Close) opens.pop()
    else if (sql.word(token) === ROWS && opens.length > 0) tables.push(tableAt(sql, opens.at(-1) as number))
  }
  const sites: (TableSite | undefined)[] = []
  for (let token = 0; token < sql.count && tables.length > 0; token++) {
    if (sql.word(token) === 'in') sites.push(membership(sql, token, tables))
    else if (sql.kind(token) === Token.Operator && sql.kind(token - 1) !== Token.Operator) {
      sites.push(equality(sql, token, tables))
    }
  }
  return sites.filter((site) => site !== undefined)
}

function tableAt(sql: ScannedSql, open: number): Table {
  const close = sql.partner(open)
  const columns = splitAtCommas(sql, selectList(sql, open)).map(([first, last]) => ({
    name: sql.name(last).toLowerCase(),
    quoted: sql.slice(last),
    holds: sql.word(sql.kind(first + 1) === Token.Open ? first + 2 : first).charAt(0),
  }))
  const alias = sql.name(close + (sql.word(close + 1) === 'as' ? 2 : 1)).toLowerCase()
  return { span: [open, close], alias, columns }
}

/** What stands between the SELECT that a bracket opens and its FROM. */
function selectList(sql: ScannedSql, open: number): Span {
  const depth = sql.depth(open)
  let end = open + 2
  while (sql.depth(end) > depth && (sql.word(end) !== 'from' || sql.depth(end) > depth + 1)) end++
  return [open + (sql.word(open + 2) === 'distinct' ? 3 : 2), end - 1]
}

function equality(sql: ScannedSql, token: number, tables: readonly Table[]): TableSite | undefined {
  const [text, end] = operatorAt(sql, token, 1)
  const operator = OPERATORS[text]
  if (operator === undefined || sql.derive(assignments).has(token)) return undefined
  const [left, right] = [operandEnding(sql, token - 1), operandStarting(sql, end + 1)]
  if (left === undefined || right === undefined || !opensExpression(sql, left[0] - 1)) return undefined
  for (const [reference, operand] of [
    [right, left],
    [left, right],
  ] as const) {
    for (const table of tables) {
      const column = columnOf(sql, reference, table)
      if (column === undefined || !isRepeatable(sql, operand)) continue
      return { span: [left[0], right[1]], table, operator, pairs: [{ column, reference, operand }] }
    }
  }
  return undefined
}

function membership(sql: ScannedSql, token: number, tables: readonly Table[]): TableSite | undefined {
  const open = token + 1
  if (sql.kind(open) !== Token.Open || sql.word(open + 1) !== 'select') return undefined
  const negated = sql.word(token - 1) === 'not'
  const left = operandEnding(sql, token - (negated ? 2 : 1))
  const list = selectList(sql, open)
  const table = tables.find(({ span }) => span[0] === open || span[0] === list[1] + 2)
  if (table === undefined || left === undefined || !opensExpression(sql, left[0] - 1)) return undefined
  const close = sql.partner(open)
  // Rows from elsewhere may be of any type.
  for (let at = table.span[1]; at < close; at++) if (sql.word(at) === 'union') return undefined
  const references = table.span[0] === open || sql.slice(list[1]) === '*' ? undefined : splitAtCommas(sql, list)
  const pairs = itemsOf(sql, left).flatMap((operand, at) => {
    const reference = references?.[at]
    const column = references === undefined ? table.columns[at] : reference && columnOf(sql, reference, table)
    return column !== undefined && isRepeatable(sql, operand) ? [{ column, reference, operand }] : []
  })
  return { span: [left[0], close], table, operator: negated ? 'not in' : 'in', pairs }
}

function columnOf(sql: ScannedSql, span: Span, { alias, columns }: Table): Pair['column'] | undefined {
  const [first, last] = span
  if (!isColumn(sql, span) || (first < last && sql.name(last - 2).toLowerCase() !== alias)) return undefined
  return columns.find(({ name }) => name === sql.name(last).toLowerCase())
}

function isRepeatable(sql: ScannedSql, [first, last]: Span): boolean {
  for (let token = first; token <= last; token++) {
    if (sql.kind(token) === Token.Native || sql.word(token) === 'select') return false
  }
  // Not a tuple, nor the start of an expression that goes on, such as a CASE.
  return isName(sql, first) && !/^(row|end|any|some|all|date|time|timestamp)$/.test(sql.word(first))
}
