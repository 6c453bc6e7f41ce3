import { type NewEvent, timestampText } from '../data/rows.js'
import type { Found, Search } from '../data/search.js'
import type { DatabaseName } from '../harness/suite.js'

/** An amount to add to an account's balance. */
export interface Change {
  readonly id: number
  readonly amount: number
}

/** The workloads, as one library does them. A method gives its result or a promise of it. */
export interface Client {
  /** The post with this key. */
  post(id: number): unknown
  /** The posts whose key is at most `last`, in order. */
  posts(last: number): unknown
  /** The posts with these keys, in order. */
  postsIn(ids: number[]): unknown
  search(search: Search): Found | Promise<Found>
  /** The authors whose key is at most `last`, each with their posts. */
  graph(last: number): unknown
  /** Gives the generated key. */
  insert(row: NewEvent): unknown
  /** All or nothing. */
  insertAll(rows: readonly NewEvent[]): unknown
  /** An update for each change in a transaction, one after another. */
  adjust(changes: readonly Change[]): unknown
  /** The same, where the library has a way not to wait for each. */
  adjustAtOnce?(changes: readonly Change[]): unknown
  close(): unknown
}

/** A client whose library can also write SQL without running it. */
export interface BuildingClient extends Client {
  /** The statement for a search's page. */
  compile(search: Search): { readonly sql: string; readonly values: readonly unknown[] }
}

/** Run on every SQLite connection, so that the disk is not measured: the servers do not sync either. */
export const SQLITE_PRAGMA = 'pragma synchronous = off'

const ROWS_PER_INSERT = 1000

/** Cuts a load into the rows of each multi-row INSERT, below every database's limit on parameters. */
export function* batches<T>(rows: readonly T[], size = ROWS_PER_INSERT): Generator<T[]> {
  for (let start = 0; start < rows.length; start += size) yield rows.slice(start, start + size)
}

/** Makes an event fit to bind: better-sqlite3 takes no Date. */
export function bindableOn(database: DatabaseName): (row: NewEvent) => NewEvent<Date | string> {
  return database === 'sqlite' ? (row) => ({ ...row, seen_at: timestampText(row.seen_at) }) : (row) => row
}

/** Makes a statement once for each key. The workloads have only a few. */
export function statementCache<T>(): (key: string | number, make: () => T) => T {
  const made = new Map<string | number, T>()
  return (key, make) => {
    const found = made.get(key)
    if (found !== undefined) return found
    const statement = make()
    made.set(key, statement)
    return statement
  }
}
