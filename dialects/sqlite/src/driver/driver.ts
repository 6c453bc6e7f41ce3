import { type Driver, type DriverSettings, missingDriver, QuernError } from '@quern/core/extend'
import type { Database } from 'better-sqlite3'
import { type HandleSettings, SqliteConnection } from './connection.js'
import { explain } from './explain.js'
import type { SchemaWatch } from './schema-watch.js'
import { OwnWatch, VersionWatch } from './schema-watch.js'

const DEFAULT_WAIT_MS = 5000
/** SQLite's own, blocking wait. A writer needs a little of it, to keep new readers out while the old ones finish. */
const BLOCKING_WAIT_MS = 3

/** Whether a value is a better-sqlite3 database. */
export function isHandle(value: unknown): value is Database {
  return typeof (value as Partial<Database> | undefined)?.prepare === 'function'
}

/** A driver that opens its own handle. */
export function ownDriver(options: Record<string, unknown>, { prepare }: DriverSettings): Driver {
  const { filename, timeout: waitMs = DEFAULT_WAIT_MS, ...rest } = options as { filename: string; timeout?: number }
  let kept: { readonly database: Database; readonly watch: SchemaWatch } | undefined
  return driver(
    async () => {
      const reused = kept !== undefined
      const database =
        kept?.database ?? (await openFile(filename, { ...rest, timeout: Math.min(waitMs, BLOCKING_WAIT_MS) }))
      const watch = kept?.watch ?? new OwnWatch(database)
      kept = undefined
      const release = (destroyed: boolean): void => {
        if (destroyed) kept = { database, watch }
        else database.close()
      }
      return [database, { prepare, reused, waitMs, owned: true, watch, release }]
    },
    () => void kept?.database.close(),
  )
}

/** A driver on the caller's handle, whose own busy timeout applies, and whose schema may change at any time. */
export function borrowingDriver(database: Database, { prepare }: DriverSettings): Driver {
  const watch = new VersionWatch(database)
  let reused = false
  const release = (destroyed: boolean): void => {
    reused = destroyed
  }
  return driver(async () => [database, { prepare, reused, waitMs: 0, owned: false, watch, release }])
}

function driver(handle: () => Promise<[Database, HandleSettings]>, close?: () => void): Driver {
  const open = async (): Promise<SqliteConnection> => new SqliteConnection(...(await handle()))
  return { maxConnections: 1, keepOpen: true, open, explain, close }
}

async function openFile(filename: string, options: object): Promise<Database> {
  const { default: Handle } = await import('better-sqlite3').catch(missingDriver('better-sqlite3', 'better-sqlite3@12'))
  try {
    return new Handle(filename, options).exec('pragma foreign_keys = on')
  } catch (cause) {
    const message = `The SQLite database ${JSON.stringify(filename)} could not be opened: ${(cause as Error).message}`
    throw new QuernError('CONNECTION', message, { cause })
  }
}
