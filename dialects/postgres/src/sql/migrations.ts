import type { MigrationSyntax, MigrationTable } from '@quern/core/extend'
import { QuernError } from '@quern/core/extend'
import { quote } from './quote.js'

/** An advisory lock's key is a number. */
const KEY = "cast(cast('x' || pg_catalog.left(pg_catalog.md5(@table), 16) as bit(64)) as bigint)"
const LOCATE = `select pg_catalog.current_schema(), exists (select from pg_catalog.pg_tables
  where schemaname = pg_catalog.current_schema() and tablename = @table)`

/**
 * Migrations under advisory locks. That of a transaction also works behind a pooler. No lock is waited for in the
 * server, since CREATE INDEX CONCURRENTLY would in turn wait for the waiter.
 */
export const migrations: MigrationSyntax = {
  types: { name: 'varchar(255)', time: 'timestamptz' },
  schemas: "select nspname from pg_catalog.pg_namespace where nspname !~ '^(pg_|information_schema$)'",

  async locate(ask, table): Promise<MigrationTable> {
    const [[schema, exists] = []] = await ask(LOCATE, { table })
    if (typeof schema === 'string') return { name: `${quote(schema)}.${quote(table)}`, exists: exists === true }
    throw new QuernError('MIGRATION', 'The search_path names no schema that exists, so there is none to migrate.')
  },

  async tryBegin(ask, table): Promise<boolean> {
    // At a stricter level, it would not see what the lock's last holder has just committed.
    await ask('begin isolation level read committed')
    const taken = (await ask(`select pg_catalog.pg_try_advisory_xact_lock(${KEY})`, { table }))[0]?.[0] === true
    if (!taken) await ask('rollback')
    return taken
  },

  async tryLock(ask, table): Promise<boolean> {
    return (await ask(`select pg_catalog.pg_try_advisory_lock(${KEY})`, { table }))[0]?.[0] === true
  },

  async unlock(ask, table): Promise<void> {
    await ask(`select pg_catalog.pg_advisory_unlock(${KEY})`, { table })
  },
}
