import { existsSync } from 'node:fs'
import { missingDriver, QuernError } from '@quern/core/extend'
import type { Database } from 'better-sqlite3'
import { type NodeSqlite, nodeSqlite } from './node-api.js'
import { adapt } from './node-handle.js'
import { NoWatch, OwnWatch, type SchemaWatch } from './schema-watch.js'

/** A handle that Quern has opened. */
export interface Opened {
  readonly database: Database
  readonly watch: SchemaWatch
}

interface FileOptions {
  readonly readonly?: boolean
  readonly fileMustExist?: boolean
  readonly timeout: number
}

type Open = (filename: string, options: FileOptions) => Opened

/** Opens a file with better-sqlite3 or, where that is not installed or cannot load, with `node:sqlite`. */
export async function openFile(filename: string, options: FileOptions): Promise<Opened> {
  const open = await chooseDriver()
  try {
    const opened = open(filename, options)
    opened.database.exec('pragma foreign_keys = on')
    return opened
  } catch (cause) {
    const message = `The SQLite database ${JSON.stringify(filename)} could not be opened: ${(cause as Error).message}`
    throw new QuernError('CONNECTION', message, { cause })
  }
}

async function chooseDriver(): Promise<Open> {
  try {
    const { default: Handle } = await import('better-sqlite3')
    // Its compiled part is not loaded until the first handle.
    new Handle(':memory:').close()
    return (filename, options) => {
      const database = new Handle(filename, options)
      return { database, watch: new OwnWatch(database) }
    }
  } catch (cause) {
    const builtIn = nodeSqlite()
    return builtIn === undefined ? missingDriver('better-sqlite3', 'better-sqlite3@12')(cause) : openerOf(builtIn)
  }
}

function openerOf({ DatabaseSync }: NodeSqlite): Open {
  return (filename, { readonly = false, fileMustExist, timeout }) => {
    if (fileMustExist && filename !== ':memory:' && !existsSync(filename)) {
      throw new Error('unable to open database file')
    }
    const database = new DatabaseSync(filename, { readOnly: readonly, timeout })
    database.enableDefensive?.(true)
    return { database: adapt(database), watch: new NoWatch() }
  }
}
