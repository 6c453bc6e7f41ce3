import type { MigrationSyntax, MigrationTable } from '@quern/core/extend'
import { QuernError } from '@quern/core/extend'
import { quote } from './quote.js'

/** A lock's name has at most 64 characters, and is shared by the whole server. */
const KEY = "concat('quern ', left(sha2(@table, 256), 48))"

/** Migrations under a named lock. DDL commits, so there is no transaction to hold it. */
export const migrations: MigrationSyntax = {
  types: {
    name: 'varchar(255) character set utf8mb4 collate utf8mb4_bin',
    time: 'datetime(3)',
    end: ' engine = InnoDB row_format = dynamic',
  },
  plainReads: true,
  schemas: `select cast(schema_name as char) from information_schema.schemata
    where schema_name not in ('mysql', 'information_schema', 'performance_schema', 'sys')`,

  async locate(ask, table): Promise<MigrationTable> {
    // As plain text, since preparing takes a round trip of its own. The name is Quern's.
    const [[database, count] = []] = await ask(`select cast(database() as char), count(*) from information_schema.tables
      where table_schema = database() and table_name = '${table}'`)
    if (typeof database === 'string') return { name: `${quote(database)}.${quote(table)}`, exists: count !== 0 }
    throw new QuernError('MIGRATION', 'The connection has no current database to migrate. Name one in its URL.')
  },

  async tryLock(ask, table): Promise<boolean> {
    return Number((await ask(`select get_lock(${KEY}, 0)`, { table }))[0]?.[0]) === 1
  },

  async unlock(ask, table): Promise<void> {
    await ask(`select release_lock(${KEY})`, { table })
  },
}
