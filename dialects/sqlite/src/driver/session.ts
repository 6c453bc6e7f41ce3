import type { SessionGuard } from '@quern/core/extend'
import type { Database } from 'better-sqlite3'

const WRITES_SCHEMA = /^pragma\s+writable_schema\s*=\s*(?:on|1|true|yes)\b/i

/** Guards foreign keys against a script. No setting of SQLite changes a value, so none is an essential. */
export class Session implements SessionGuard {
  readonly drifted = false
  readonly #database: Database
  readonly #owned: boolean

  constructor(database: Database, owned: boolean) {
    this.#database = database
    this.#owned = owned
  }

  adopt(): void {}

  restore(): void {}

  async save(statements: readonly string[]): Promise<() => void> {
    const database = this.#database
    const checked = Number(database.pragma('foreign_keys', { simple: true })) === 1
    // A dump makes a virtual table by writing to the schema, which the driver forbids unless told.
    const writesSchema = this.#owned && statements.some((sql) => WRITES_SCHEMA.test(sql))
    if (writesSchema) database.unsafeMode(true)
    return () => {
      if (checked) database.exec('pragma foreign_keys = on')
      if (writesSchema) database.exec('pragma writable_schema = reset').unsafeMode(false)
    }
  }
}
