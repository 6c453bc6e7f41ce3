import type { ScannedSql } from '../sql/scanned-sql.js'
import { Token } from '../sql/scanned-sql.js'
import { endOfPath, isName, level, type Outputs, type Source } from './value.js'

/** The common table expressions in reach, by name. */
export type Ctes = ReadonlyMap<string, Outputs>

/** A statement or a view's definition that is being read. */
export interface Text {
  readonly sql: ScannedSql
  readonly foldsNames: boolean
  /** The sources of each query that has been read, by the depth and extent of its tokens. */
  readonly scopes: { readonly first: number; readonly end: number; readonly sources: readonly Source[] }[]
  /** The columns of a table or view. */
  table(path: readonly string[]): Promise<Outputs>
  /** The columns of the query from the token `first` up to `end`. */
  query(first: number, end: number, ctes: Ctes): Promise<Outputs>
}

/** A name from the catalogue, in the form in which names are compared. */
export function keyOfName(name: string, foldsNames: boolean): string {
  return foldsNames ? name : lower(name)
}

/** The name at a token, in the form in which names are compared. */
export function keyAt({ sql, foldsNames }: Text, token: number): string {
  return foldsNames && sql.kind(token) === Token.Quoted ? sql.name(token) : lower(sql.name(token))
}

/** The parts of the table name that starts at a token, as the catalogue is asked for them. */
export function pathAt(text: Text, first: number): string[] {
  const path: string[] = []
  for (let token = first, last = endOfPath(text.sql, first); token <= last; token += 2) {
    path.push(text.foldsNames ? keyAt(text, token) : text.sql.name(token))
  }
  return path
}

/** The names in a bracket such as `(a, b)`. */
export function namesIn(text: Text, open: number): string[] {
  const { sql } = text
  return level(sql, open + 1, sql.partner(open))
    .filter((token) => token === open + 1 || sql.kind(token - 1) === Token.Comma)
    .map((token) => (isName(sql, token) ? keyAt(text, token) : ''))
}

/** Databases agree on the case of ASCII letters only. */
function lower(name: string): string {
  return /[A-Z]/.test(name) ? name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : name
}
