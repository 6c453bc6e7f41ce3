import type { MapOptions } from './call-options.js'

/** A row as a plain object, by column name. */
export type Row = Record<string, unknown>

/** What `queryPage` gives. */
export interface Page<T> {
  items: T[]
  /** The rows on all pages. */
  total: number
  /** From 1. */
  page: number
  size: number
  pages: number
  /** Only with `maxTotal`: whether there are more rows than `total`. */
  capped?: boolean
}

/** What `queryKeyset` gives. */
export interface KeysetPage<T> {
  items: T[]
  /** The `after` for the next call: opaque and URL-safe. `null` at the end. */
  next: string | null
  /** Only with the option `previous`: the `after` for the page before. `null` at the start. */
  previous?: string | null
}

/** What `compile` gives. */
export interface CompiledStatement {
  sql: string
  values: unknown[]
}

/** What `call` gives. */
export interface CallResult<T = Row> {
  /** The first result set, mapped by `as`. */
  rows: T[]
  /** Every result set, as plain rows. */
  resultSets: Row[][]
  /** The out and in-out arguments, by name. */
  output: Record<string, unknown>
  /** A function's value or a procedure's status; `null` where there is none. */
  returnValue: unknown
}

/** What `onQuery` and the `quern:query` tracing channel are told of a statement. */
export interface QueryEvent {
  sql: string
  dialect: string
  durationMs: number
  /** Rows returned, or else rows matched. */
  rowCount: number
  /** Set if it failed. */
  error: Error | undefined
  /** Only with `logValues`. */
  values?: readonly unknown[]
}

/** The results of `queryMultiple`. Each call takes the next one. The connection is already released. */
export interface ResultReader {
  /** All its rows. */
  read<T = Row>(options?: MapOptions<T>): T[]
  /** Its first row. With none: `NO_ROWS`. */
  readFirst<T = Row>(options?: MapOptions<T>): T
  /** Its first row, or `null`. */
  readFirstOrDefault<T = Row>(options?: MapOptions<T>): T | null
  /** Its only row. With none: `NO_ROWS`; with more: `TOO_MANY_ROWS`. */
  readSingle<T = Row>(options?: MapOptions<T>): T
  /** Its only row, or `null`. With more: `TOO_MANY_ROWS`. */
  readSingleOrDefault<T = Row>(options?: MapOptions<T>): T | null
}
