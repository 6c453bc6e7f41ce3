import type { NodeDatabase } from './node-api.js'

/** SQLite's names for the result codes that Quern tells apart. `node:sqlite` gives only their numbers. */
const NAMES: Readonly<Record<number, string>> = {
  5: 'SQLITE_BUSY',
  18: 'SQLITE_TOOBIG',
  261: 'SQLITE_BUSY_RECOVERY',
  275: 'SQLITE_CONSTRAINT_CHECK',
  517: 'SQLITE_BUSY_SNAPSHOT',
  787: 'SQLITE_CONSTRAINT_FOREIGNKEY',
  1299: 'SQLITE_CONSTRAINT_NOTNULL',
  1555: 'SQLITE_CONSTRAINT_PRIMARYKEY',
  2067: 'SQLITE_CONSTRAINT_UNIQUE',
  2579: 'SQLITE_CONSTRAINT_ROWID',
}

/** An error of `node:sqlite`, as better-sqlite3 would have reported it. */
export function renamed(error: unknown, database: NodeDatabase): unknown {
  if (!database.isOpen) return new TypeError('The database connection is not open', { cause: error })
  const name = NAMES[(error as { readonly errcode?: number }).errcode ?? 0]
  return name === undefined ? error : Object.assign(error as Error, { code: name })
}
