import type { Database, Statement } from 'better-sqlite3'

const NAME = 'quern_schema_watch'

/** The driver's declarations lack the form that takes a factory. */
interface VirtualTables {
  table(name: string, factory: () => { columns: string[]; rows: () => Generator }): unknown
}

/**
 * Tells when a statement's columns may have changed. After a schema change SQLite prepares a statement again and says
 * nothing, and asking for the columns costs more than a short query does.
 */
export interface SchemaWatch {
  /** Says that Quern may have changed the schema. */
  raise(): void
  /** A number that stays the same for as long as the schema does. Ask after the statement has run. */
  epoch(): number
  /** Starts watching, if it is not yet and it can. Call it while no statement is running. */
  start(): void
}

/**
 * For a handle that Quern has opened. After another connection's change SQLite also reloads the temporary schema, and
 * so connects any virtual table there anew, which can be counted with no file lock.
 */
export class OwnWatch implements SchemaWatch {
  readonly #database: Database
  #epoch = 0
  #probe: Statement | undefined

  constructor(database: Database) {
    this.#database = database
    ;(database as unknown as VirtualTables).table(NAME, () => {
      this.raise()
      return { columns: ['unused'], *rows(): Generator {} }
    })
  }

  raise(): void {
    this.#epoch++
  }

  epoch(): number {
    if (this.#probe === undefined) return ++this.#epoch
    try {
      this.#probe.get()
    } catch {
      // `pragma temp_store` drops every temporary table.
      this.#probe = undefined
      return ++this.#epoch
    }
    return this.#epoch
  }

  start(): void {
    // A rollback would undo it.
    if (this.#probe !== undefined || this.#database.inTransaction) return
    try {
      // Any table, even a temporary one, would settle the encoding that a new file has yet to be given.
      if (this.#database.pragma('main.schema_version', { simple: true }) === 0) return
      this.#database.exec(`create virtual table if not exists temp.${NAME} using ${NAME}`)
      this.#probe = this.#database.prepare(`select unused from temp.${NAME} limit 0`)
    } catch {
      // Under a lock or `query_only`, columns are asked for until a later start succeeds.
    }
  }
}

/** For the caller's handle, which is left as it is, and whose owner may change the schema too. It reads the versions. */
export class VersionWatch implements SchemaWatch {
  readonly #database: Database
  #probes: readonly [main: Statement, temporary: Statement] | undefined
  #main: unknown
  #temporary: unknown
  #epoch = 0

  constructor(database: Database) {
    this.#database = database
  }

  raise(): void {}

  epoch(): number {
    try {
      const main = this.#probes?.[0].get()
      const temporary = this.#probes?.[1].get()
      if (main !== undefined && main === this.#main && temporary === this.#temporary) return this.#epoch
      // After a rollback, another change would get the same version.
      const lasting = !this.#database.inTransaction
      this.#main = lasting ? main : undefined
      this.#temporary = temporary
    } catch {
      this.#main = undefined
    }
    // The change may have come just after the statement ran, so what it shows now must not count as the new schema.
    this.#epoch += 2
    return this.#epoch - 1
  }

  start(): void {
    const probe = (schema: string): Statement => this.#database.prepare(`pragma ${schema}.schema_version`).pluck()
    try {
      // A statement that reads an attached database is prepared after that was attached, and so comes by here.
      const schemas = this.#database.pragma('database_list') as { name: string }[]
      if (schemas.some(({ name }) => name !== 'main' && name !== 'temp')) this.#probes = undefined
      else this.#probes ??= [probe('main'), probe('temp')]
    } catch {
      this.#probes = undefined
    }
  }
}

/** For `node:sqlite`, which has no virtual tables to watch with. The columns are asked for after every run. */
export class NoWatch implements SchemaWatch {
  #epoch = 0

  raise(): void {}

  epoch(): number {
    return ++this.#epoch
  }

  start(): void {}
}
