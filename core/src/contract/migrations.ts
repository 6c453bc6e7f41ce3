import type { Params } from '../sql/fragment.js'
import type { ScannedSql } from '../sql/scanned-sql.js'

/** Runs one statement on the migrating connection, and gives its rows. With no `params` it is sent as it is. */
export type Ask = (sql: string, params?: Params) => Promise<readonly (readonly unknown[])[]>

/** Where a schema's migrations are recorded. */
export interface MigrationTable {
  /** Quoted, with its schema. */
  readonly name: string
  readonly exists: boolean
}

/** What differs in running migrations. A lock is for one table, and the database frees it when its holder dies. */
export interface MigrationSyntax {
  /** The types of the table's name and time columns, and what follows its definition. */
  readonly types: { readonly name: string; readonly time: string; readonly end?: string }
  /** Set where preparing a statement takes a round trip, and one that is sent as it is gives its rows too. */
  readonly plainReads?: boolean
  /** A SELECT of the names of all schemas, less the database's own. Absent where it has none. */
  readonly schemas?: string
  /** Finds the table in the current schema, in one round trip. */
  locate(ask: Ask, table: string): Promise<MigrationTable>
  /** Opens a transaction that holds the lock; or, while another has it, none. Absent where DDL commits. */
  tryBegin?(ask: Ask, table: string): Promise<boolean>
  /** Takes the lock for the session, unless another has it. */
  tryLock(ask: Ask, table: string): Promise<boolean>
  unlock(ask: Ask, table: string): Promise<void>
  /** Readies the connection for a migration of these statements, before any transaction begins. */
  prepare?(ask: Ask, statements: readonly ScannedSql[]): Promise<MigrationGuard | undefined>
}

/** What has to follow `MigrationSyntax.prepare`. */
export interface MigrationGuard {
  /** Called before the migration is committed or recorded as done. Throws to prevent that. */
  check(): Promise<void>
  /** Called once the migration has ended, either way. */
  end(ask: Ask): Promise<void>
}
