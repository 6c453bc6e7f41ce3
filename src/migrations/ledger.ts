import type { Ask, MigrationSyntax, MigrationTable } from '@quern/core/extend'
import type { Migration } from './migration.js'

const TABLE = 'quern_migration'

/** One row of the table. Databases store these, so the columns and their meanings must never change. */
export interface Entry {
  readonly name: string
  /** The file's; while it is unfinished, that of the statements that have run. */
  readonly checksum: string
  /** How many statements have run, while it is unfinished; otherwise `null`, and `applied_at` is set. */
  readonly done: number | null
  /** Whether the statement after those was sent, and its outcome is not recorded. */
  readonly inDoubt: boolean
}

/** The record of one schema's migrations. */
export class Ledger {
  /** Quoted, with its schema. */
  readonly table: string
  readonly #ask: Ask
  readonly #syntax: MigrationSyntax
  #exists: boolean
  /** The names that have a row. */
  #stored = new Set<string>()

  constructor(ask: Ask, syntax: MigrationSyntax, { name, exists }: MigrationTable) {
    this.table = name
    this.#ask = ask
    this.#syntax = syntax
    this.#exists = exists
  }

  static locate(ask: Ask, syntax: MigrationSyntax): Promise<MigrationTable> {
    return syntax.locate(ask, TABLE)
  }

  async read(): Promise<Map<string, Entry>> {
    const sql = `select name, checksum, statements_done, in_doubt from ${this.table}`
    const rows = this.#exists ? await this.#ask(sql, this.#syntax.plainReads ? undefined : {}) : []
    const entries = rows.map(
      ([name, checksum, done, inDoubt]) => ({ name, checksum, done, inDoubt: inDoubt === 1 }) as Entry,
    )
    this.#stored = new Set(entries.map(({ name }) => name))
    // A file whose first statement failed has done nothing, and may be renamed or removed like any that is new.
    const begun = entries.filter(({ done, inDoubt }) => done !== 0 || inDoubt)
    return new Map(begun.map((entry) => [entry.name, entry]))
  }

  /** Makes the table if there is none. Call it under the lock. */
  async ensure(): Promise<void> {
    const { name, time, end = '' } = this.#syntax.types
    const columns = `name ${name} not null primary key, checksum varchar(64) not null, applied_at ${time} null,
      statements_done integer null, in_doubt integer not null`
    this.#exists ||= (await Ledger.locate(this.#ask, this.#syntax)).exists
    if (!this.#exists) await this.#ask(`create table ${this.table} (${columns})${end}`)
    this.#exists = true
  }

  /** Adds or replaces an entry, in one statement. Call it after a `read` under the lock. */
  async write({ name, checksum, done, inDoubt }: Entry): Promise<void> {
    const isNew = !this.#stored.has(name)
    const sql = isNew
      ? `insert into ${this.table} (name, checksum, applied_at, statements_done, in_doubt) values (@name, @checksum, @at, @done, @doubt)`
      : `update ${this.table} set checksum = @checksum, applied_at = @at, statements_done = @done, in_doubt = @doubt where name = @name`
    await this.#ask(sql, { name, checksum, at: done === null ? new Date() : null, done, doubt: inDoubt ? 1 : 0 })
    this.#stored.add(name)
  }
}

/** The entry of a migration that is done. */
export function finished({ name, checksum }: Migration): Entry {
  return { name, checksum, done: null, inDoubt: false }
}
