import type { Ask, MigrationGuard, MigrationSyntax, MigrationTable, ScannedSql } from '@quern/core/extend'
import { QuernError } from '@quern/core/extend'
import { quote } from './quote.js'

const LOCK_SCHEMA = 'quern_migration_lock'

/** Migrations under SQLite's own locks: the database's for a transaction, and otherwise that of a file beside it. */
export const migrations: MigrationSyntax = {
  types: { name: 'text', time: 'timestamp' },

  async locate(ask, table): Promise<MigrationTable> {
    const rows = await ask("select 1 from main.sqlite_schema where type = 'table' and name = @table", { table })
    return { name: `main.${quote(table)}`, exists: rows.length > 0 }
  },

  tryBegin: (ask) => unlessLocked(() => ask('begin immediate')),

  async tryLock(ask): Promise<boolean> {
    const [[file] = []] = await ask("select file from pragma_database_list where name = 'main'", {})
    const attached = await unlessLocked(() =>
      ask(`attach @file as ${LOCK_SCHEMA}`, { file: file && `${file}-migration` }),
    )
    if (!attached) return false
    // In this mode the lock that a write takes is kept, until the file is detached.
    const taken = await unlessLocked(() =>
      ask(
        `pragma ${LOCK_SCHEMA}.journal_mode = off; pragma ${LOCK_SCHEMA}.locking_mode = exclusive; pragma ${LOCK_SCHEMA}.user_version = 1`,
      ),
    )
    if (!taken) await ask(`detach ${LOCK_SCHEMA}`)
    return taken
  },

  async unlock(ask): Promise<void> {
    await ask(`detach ${LOCK_SCHEMA}`)
  },

  /** With foreign keys on, dropping a table to rebuild it would delete its children. No transaction can turn them off. */
  async prepare(ask, statements): Promise<MigrationGuard | undefined> {
    if (!statements.some(needsKeysOff) || (await ask('pragma foreign_keys', {}))[0]?.[0] !== 1) return undefined
    await ask('pragma foreign_keys = off')
    return { check: () => checkKeys(ask), end: async (last) => void (await last('pragma foreign_keys = on')) }
  },
}

async function unlessLocked(work: () => Promise<unknown>): Promise<boolean> {
  try {
    await work()
    return true
  } catch (error) {
    if (!String((error as { cause?: { code?: unknown } }).cause?.code).startsWith('SQLITE_BUSY')) throw error
    return false
  }
}

function needsKeysOff(sql: ScannedSql): boolean {
  return (
    (sql.word(0) === 'drop' && sql.word(1) === 'table') ||
    /^pragma\s+foreign_keys\s*[=(]\s*['"]?(off|0|false|no)\b/i.test(sql.text)
  )
}

async function checkKeys(ask: Ask): Promise<void> {
  const [[table, parent] = []] = await ask('select "table", parent from pragma_foreign_key_check limit 1', {})
  if (table === undefined) return
  const message = `A row of ${quote(String(table))} would have no parent in ${quote(String(parent))}. Foreign keys are off in a migration that drops a table, so nothing cascades there.`
  throw new QuernError('FOREIGN_KEY_VIOLATION', message)
}
