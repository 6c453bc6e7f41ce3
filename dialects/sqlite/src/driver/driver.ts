import type { Driver, DriverSettings } from '@quern/core/extend'
import type { Database } from 'better-sqlite3'
import { type HandleSettings, SqliteConnection } from './connection.js'
import { explain } from './explain.js'
import { adapt, isNodeHandle } from './node-handle.js'
import { type Opened, openFile } from './open-file.js'
import { NoWatch, VersionWatch } from './schema-watch.js'

const DEFAULT_WAIT_MS = 5000
/** SQLite's own, blocking wait. A writer needs a little of it, to keep new readers out while the old ones finish. */
const BLOCKING_WAIT_MS = 3

/** Whether a value is a database of better-sqlite3 or of `node:sqlite`. */
export function isHandle(value: unknown): value is Database {
  return typeof (value as Partial<Database> | undefined)?.prepare === 'function'
}

/** A driver that opens its own handle. */
export function ownDriver(options: Record<string, unknown>, { prepare }: DriverSettings): Driver {
  const { filename, timeout: waitMs = DEFAULT_WAIT_MS, ...rest } = options as { filename: string; timeout?: number }
  let kept: Opened | undefined
  return driver(
    async () => {
      const reused = kept !== undefined
      const { database, watch } =
        kept ?? (await openFile(filename, { ...rest, timeout: Math.min(waitMs, BLOCKING_WAIT_MS) }))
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
export function borrowingDriver(handle: Database, { prepare }: DriverSettings): Driver {
  const database = isNodeHandle(handle) ? adapt(handle) : handle
  const watch = database === handle ? new VersionWatch(database) : new NoWatch()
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
