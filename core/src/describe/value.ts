import type { DataType } from '../contract/describing.js'
import type { ScannedSql } from '../sql/scanned-sql.js'
import { Token } from '../sql/scanned-sql.js'

/** What is certain of one expression or column. Whatever is not understood is `UNKNOWN`. */
export interface Value {
  /** In the form in which names are compared. */
  readonly name?: string | undefined
  readonly notNull: boolean
  /** Known for a table's column and for a count. */
  readonly type?: DataType | undefined
  /** The most digits that it has after the point, if it is an exact number. */
  readonly scale?: number | undefined
  readonly hidden?: boolean | undefined
  readonly ofView?: boolean | undefined
  /** Set under `*` over USING, where each database has its own order of columns. */
  readonly unplaced?: boolean | undefined
}

/** A query's columns; `undefined` where they are not understood. */
export type Outputs = readonly Value[] | undefined

/** One table, view or subquery of a FROM clause. */
export interface Source {
  readonly alias: string | undefined
  readonly columns: Outputs
  /** Whether a row of the result may have no row of this source. */
  outer: boolean
  /** Whether it is joined by USING or NATURAL, and so shares columns with an earlier source. */
  shares?: 'all' | readonly string[] | undefined
}

/** Nothing is certain. */
export const UNKNOWN: Value = { notNull: false }

/** What holds for a value that may be any of these. It has the first one's name. */
export function either(values: readonly Value[]): Value {
  const [first = UNKNOWN] = values
  if (values.length <= 1) return first
  const same = values.every(({ type }) => JSON.stringify(type) === JSON.stringify(first.type))
  const text = values.every(({ type }) => type?.kind === 'text' || type?.kind === 'varchar')
  return {
    name: first.name,
    notNull: values.every(({ notNull }) => notNull),
    type: same ? first.type : text ? { kind: 'text' } : undefined,
    scale: widest(values),
  }
}

/** The largest scale, if all are known. */
export function widest(values: readonly Value[]): number | undefined {
  const scale = Math.max(...values.map((value) => value.scale ?? Number.NaN))
  return Number.isFinite(scale) ? scale : undefined
}

/** The columns under the names of a list such as `t(a, b)`. */
export function renamed(columns: Outputs, names: readonly string[]): Outputs {
  if (columns?.some(({ unplaced }) => unplaced)) return undefined
  return columns?.map((column, at) => ({ ...column, name: names[at] ?? column.name }))
}

/** The tokens from `first` up to `end` that no bracket between them encloses. */
export function level(sql: ScannedSql, first: number, end: number): number[] {
  const tokens: number[] = []
  const depth = sql.depth(first)
  for (let token = first; token < end; token++) if (sql.depth(token) === depth) tokens.push(token)
  return tokens
}

/** Whether a token is a bare or quoted name. */
export function isName(sql: ScannedSql, token: number): boolean {
  return sql.kind(token) === Token.Word || sql.kind(token) === Token.Quoted
}

/** The last token of a name such as `a.b.c`. */
export function endOfPath(sql: ScannedSql, first: number): number {
  let last = first
  while (sql.kind(last + 1) === Token.Dot && isName(sql, last + 2)) last += 2
  return last
}

/** Whether a bracket holds a query. */
export function opensQuery(sql: ScannedSql, open: number): boolean {
  if (sql.kind(open) !== Token.Open) return false
  if (sql.kind(open + 1) !== Token.Open) return /^(select|with|values|table)$/.test(sql.word(open + 1))
  // Not `((select …) a join b)`.
  const after = sql.partner(open + 1) + 1
  const goesOn = sql.kind(after) === Token.Close || /^(union|intersect|except|order|limit)$/.test(sql.word(after))
  return goesOn && opensQuery(sql, open + 1)
}
