import type { Ask, MigrationSyntax, MigrationTable } from '@quern/core/extend'
import { QuernError } from '@quern/core/extend'
import { quote } from './quote.js'

/** A lock's name is cut at 255 characters, and is for one database. */
const RESOURCE = "declare @resource nvarchar(255) = left(N'quern ' + @table, 255);"
const LOCATE = "select db_name(), schema_name(), object_id(quotename(schema_name()) + N'.' + quotename(@table), N'U')"

/** Migrations under application locks. */
export const migrations: MigrationSyntax = {
  types: { name: 'nvarchar(255) collate Latin1_General_100_BIN2', time: 'datetime2(3)' },
  // A tenant's `schema` is a database here. The first four are the server's own.
  schemas: 'select name from sys.databases where database_id > 4',

  async locate(ask, table): Promise<MigrationTable> {
    const [[database, schema, id] = []] = await ask(LOCATE, { table })
    return { name: [database, schema, table].map((part) => quote(String(part))).join('.'), exists: id !== null }
  },

  async tryBegin(ask, table): Promise<boolean> {
    await ask('begin transaction')
    const taken = await tryLock(ask, table, 'Transaction')
    if (!taken) await ask('rollback')
    return taken
  },

  tryLock: (ask, table) => tryLock(ask, table, 'Session'),

  async unlock(ask, table): Promise<void> {
    await ask(`${RESOURCE} exec sys.sp_releaseapplock @resource, 'Session'`, { table })
  },
}

async function tryLock(ask: Ask, table: string, owner: 'Transaction' | 'Session'): Promise<boolean> {
  const take = `declare @status int; exec @status = sys.sp_getapplock @resource, 'Exclusive', '${owner}', 0; select @status`
  const status = Number((await ask(`${RESOURCE} ${take}`, { table }))[0]?.[0])
  // -1 says that another holds it.
  if (status >= -1) return status >= 0
  throw new QuernError('MIGRATION', `The lock for migrations could not be taken: sp_getapplock gave ${status}.`)
}
