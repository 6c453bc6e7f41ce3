import type { Ask, MigrationGuard, MigrationSyntax, MigrationTable, ScannedSql } from '@quern/core/extend'
import { QuernError, Token } from '@quern/core/extend'
import { quote } from './quote.js'

/** An advisory lock's key is a number. */
const KEY = "cast(cast('x' || pg_catalog.left(pg_catalog.md5(@table), 16) as bit(64)) as bigint)"
const LOCATE = `select pg_catalog.current_schema(), exists (select from pg_catalog.pg_tables
  where schemaname = pg_catalog.current_schema() and tablename = @table)`
const INVALID_INDEX = `select cast(cast(indexrelid as regclass) as text) from pg_catalog.pg_index
  join pg_catalog.pg_class on pg_class.oid = indexrelid where not indisvalid
  and indrelid = pg_catalog.to_regclass(@table) and relname = cast((pg_catalog.parse_ident(@index))[1] as name)`

/** An index and its table, as a statement writes them. */
type IndexName = { readonly index: string; readonly table: string }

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

  /** A concurrent build that fails leaves an invalid index, which IF NOT EXISTS then takes for the finished one. */
  async prepare(ask, statements): Promise<MigrationGuard | undefined> {
    const indexes = statements.flatMap(builtUnlessThere)
    return indexes.length === 0 ? undefined : { check: () => checkIndexes(ask, indexes), async end(): Promise<void> {} }
  },
}

function builtUnlessThere(sql: ScannedSql): IndexName[] {
  const at = sql.word(1) === 'unique' ? 3 : 2
  if (sql.word(0) !== 'create' || sql.word(at) !== 'concurrently' || sql.word(at + 2) !== 'not') return []
  // CONCURRENTLY IF NOT EXISTS index ON [ONLY] table
  const first = at + (sql.word(at + 6) === 'only' ? 7 : 6)
  let end = first
  while (end < sql.count && sql.kind(end) !== Token.Open && sql.word(end) !== 'using') end++
  return [{ index: sql.slice(at + 4), table: sql.slice(first, end - 1) }]
}

async function checkIndexes(ask: Ask, indexes: readonly IndexName[]): Promise<void> {
  for (const names of indexes) {
    const [[invalid] = []] = await ask(INVALID_INDEX, names)
    if (invalid === undefined) continue
    const message = `An earlier build of the index ${invalid} failed and left it invalid. Run "reindex index concurrently ${invalid}", then migrate again.`
    throw new QuernError('MIGRATION', message)
  }
}
