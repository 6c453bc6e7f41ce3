import type { ScannedSql } from '../sql/scanned-sql.js'

/** A transaction's isolation level. A database may give a stricter one. */
export type Isolation = 'read uncommitted' | 'read committed' | 'repeatable read' | 'serializable' | 'snapshot'

/** What the caller asked of a transaction. */
export interface TransactionMode {
  readonly isolation?: Isolation | undefined
  readonly readOnly?: boolean | undefined
}

/** Transaction control. It is sent as it is, never prepared. `COMMIT` and `ROLLBACK` are taken for granted. */
export interface TransactionSyntax {
  /** The statements that open one. Throws `UNSUPPORTED` for a mode that the database cannot honour. */
  begin(mode: TransactionMode): readonly string[]
  /** The statements that undo, after it ends, what `begin` changed on the connection. */
  reset?(mode: TransactionMode): readonly string[]
  /** By default the standard's `SAVEPOINT`, `RELEASE SAVEPOINT` and `ROLLBACK TO SAVEPOINT`. */
  savepoint?(name: string): { readonly set: string; readonly release?: string; readonly rollback: string }
  /** Whether this statement would commit an open transaction without saying so. */
  commitsSilently?(sql: ScannedSql): boolean
}
