import { basename } from 'node:path'
import { QuernError, type Source } from '@quern/core'
import { dialect } from './dialect.js'
import { borrowingDriver, isHandle, ownDriver } from './driver/driver.js'
import { resolveSettings } from './settings.js'

/** A URL, a file name, `{ filename }` with the driver's own options, or `{ database }` with an open handle. */
export type SqliteTarget = string | object

/**
 * A SQLite database, for `connect`. Quern never closes a `better-sqlite3` or `node:sqlite` database that the caller passes.
 *
 * @example
 * const db = connect(sqlite('app.db'))
 */
export function sqlite(target: SqliteTarget): Source {
  if (isHandle(target)) throw new QuernError('CONFIG', 'Pass an open database as sqlite({ database }).')
  const database = (target as { readonly database?: unknown } | undefined)?.database
  if (isHandle(database)) return { dialect, createDriver: (settings) => borrowingDriver(database, settings) }
  const { options, defaults } = resolveSettings(target)
  const endpoint = { system: 'sqlite', database: basename(String(options.filename)) }
  return { dialect, defaults, endpoint, createDriver: (settings) => ownDriver(options, settings) }
}
