import type { SqlFiles } from '@quern/builder'
import type { Database, Queryable } from '@quern/core'
import type { Ask, MigrationSyntax, MigrationTable, Runner } from '@quern/core/extend'
import { EXTENSION, QuernError } from '@quern/core/extend'
import type { Cleanup } from './apply.js'
import { apply, stillToDo } from './apply.js'
import type { Entry } from './ledger.js'
import { Ledger } from './ledger.js'
import { migrationsOf, scriptOf } from './migration.js'
import type { MigrateOptions } from './options.js'
import { checkArguments, ordersOf } from './options.js'

/**
 * Runs the migrations that the current schema lacks, in order of name, and gives their names.
 *
 * @example
 * const { applied } = await migrate(db, await loadSql('migrations/*.sql'))
 */
export function migrate(
  db: Database,
  files: SqlFiles,
  options: MigrateOptions & { readonly dryRun: true },
): Promise<{ pending: string[] }>
export function migrate(
  db: Database,
  files: SqlFiles,
  options?: MigrateOptions & { readonly dryRun?: false | undefined },
): Promise<{ applied: string[] }>
export function migrate(
  db: Database,
  files: SqlFiles,
  options?: MigrateOptions,
): Promise<{ applied: string[] } | { pending: string[] }>
export async function migrate(
  db: Database,
  files: SqlFiles,
  options: MigrateOptions = {},
): Promise<{ applied: string[] } | { pending: string[] }> {
  checkArguments(db, files, options)
  const { dialect } = db
  const syntax = dialect.migrations
  if (syntax === undefined) throw new QuernError('UNSUPPORTED', `The dialect ${dialect.name} cannot run migrations.`)
  const orders = ordersOf(migrationsOf(files, dialect), options)
  const limits = { signal: options.signal, timeoutMs: options.timeoutMs ?? 0 }

  return await db.withConnection(async (connection) => {
    const { withRunner } = connection[EXTENSION]
    const [table, entries] = await withRunner(limits, (runner) => firstLook(runner, syntax, options))
    const scripts = stillToDo(orders, entries).map((one) =>
      orders.baseline.has(one.name) ? { ...one, steps: [], transaction: true } : scriptOf(one, dialect),
    )
    if (options.dryRun) return { pending: scripts.map(({ name }) => name).filter((name) => !orders.baseline.has(name)) }

    const loose = scripts.find(({ transaction }) => !transaction)
    if (loose !== undefined && (await withRunner(limits, async ({ pooled }) => pooled))) {
      const message = `${loose.source} has no transaction, and behind a pooler such as PgBouncer only a transaction can hold the lock. Migrate with the server's own address.`
      throw new QuernError('UNSUPPORTED', message)
    }

    const applied: string[] = []
    for (const script of scripts) {
      const ran = await tidily(connection, (cleanups) =>
        withRunner(limits, (runner) => {
          const ask = askOf(runner)
          return apply({ runner, ask, ledger: new Ledger(ask, syntax, table) }, syntax, orders, script, cleanups)
        }),
      )
      if (ran) applied.push(script.name)
    }
    return { applied }
  })
}

/** What has been applied, read with no lock. */
async function firstLook(
  runner: Runner,
  syntax: MigrationSyntax,
  { dryRun, timeoutMs }: MigrateOptions,
): Promise<[MigrationTable, Map<string, Entry>]> {
  if (runner.inTransaction && !dryRun) {
    throw new QuernError('UNSUPPORTED', 'migrate() opens its own transactions, so it cannot run inside one.')
  }
  const ask = askOf(runner)
  for (;;) {
    try {
      const table = await Ledger.locate(ask, syntax)
      return [table, await new Ledger(ask, syntax, table).read()]
    } catch (error) {
      // Another process's migration can keep even readers out, for longer than the database itself waits.
      if ((error as QuernError).code !== 'TIMEOUT' || timeoutMs || runner.inTransaction) throw error
    }
  }
}

async function tidily<T>(connection: Queryable, work: (cleanups: Cleanup[]) => Promise<T>): Promise<T> {
  const cleanups: Cleanup[] = []
  try {
    return await work(cleanups)
  } finally {
    for (const cleanup of cleanups.reverse()) {
      // These fail only on a connection that is lost, which has undone them all.
      await connection[EXTENSION]
        .withRunner(undefined, (runner) => cleanup(askOf(runner), runner.inTransaction === true))
        .catch(() => undefined)
    }
  }
}

function askOf(runner: Runner): Ask {
  return async (sql, params) => {
    const writes = !sql.startsWith('select')
    const { sets } = await (params === undefined
      ? runner.send({ sql, values: [], mode: 'plain', writes })
      : runner.run(sql, params))
    return sets.at(-1)?.rows ?? []
  }
}
