import type { Database } from 'better-sqlite3'
import type { NodeDatabase } from './node-api.js'
import { renamed } from './node-errors.js'
import { StatementAdapter } from './node-statement.js'

/** Whether a handle is a `DatabaseSync` of `node:sqlite`. */
export function isNodeHandle(handle: object): handle is NodeDatabase {
  return 'isTransaction' in handle
}

/** Lets a database of `node:sqlite` stand in for one of better-sqlite3, as far as this dialect uses that. */
export function adapt(database: NodeDatabase): Database {
  return new HandleAdapter(database) as unknown as Database
}

class HandleAdapter {
  readonly #database: NodeDatabase

  constructor(database: NodeDatabase) {
    this.#database = database
  }

  get inTransaction(): boolean {
    return this.#database.isOpen && this.#database.isTransaction
  }

  prepare(sql: string): StatementAdapter {
    return this.#guarded(() => new StatementAdapter(this.#database, sql))
  }

  exec(sql: string): this {
    this.#guarded(() => this.#database.exec(sql))
    return this
  }

  /** Gives the first value, as better-sqlite3 does under `simple`. */
  pragma(source: string): unknown {
    return this.prepare(`pragma ${source}`).get()?.[0]
  }

  function(name: string, options: object, body: (value: unknown) => unknown): void {
    this.#database.function(name, { ...options, useBigIntArguments: true }, body)
  }

  unsafeMode(on: boolean): void {
    this.#database.enableDefensive?.(!on)
  }

  close(): void {
    if (this.#database.isOpen) this.#database.close()
  }

  #guarded<T>(work: () => T): T {
    try {
      return work()
    } catch (error) {
      throw renamed(error, this.#database)
    }
  }
}
