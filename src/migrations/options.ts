import type { SqlFiles } from '@quern/builder'
import type { CancelOptions, Database } from '@quern/core'
import { configError, describeValue, listNames, nearest } from '@quern/core/extend'
import type { Orders } from './apply.js'
import type { Migration } from './migration.js'
import { refusal } from './migration.js'

/** The options of `migrate`. `timeoutMs` is for each migration, with its wait for the lock; by default there is none. */
export interface MigrateOptions extends CancelOptions {
  /** Gives the migrations that would run, and writes nothing. */
  readonly dryRun?: boolean | undefined
  /** Records the migrations up to this one as applied, without running them. Later ones run. */
  readonly baseline?: string | undefined
  /** Allows a new file that sorts before an applied one. */
  readonly outOfOrder?: boolean | undefined
  /** Settles a statement whose outcome was lost: `'skip'` if it took effect, `'retry'` if it did not. */
  readonly lostStatement?: 'skip' | 'retry' | undefined
}

const OPTIONS: Readonly<Record<string, readonly [accepts: (value: unknown) => boolean, expected: string]>> = {
  dryRun: [(value) => typeof value === 'boolean', 'true or false'],
  baseline: [(value) => typeof value === 'string', "a migration's name"],
  outOfOrder: [(value) => typeof value === 'boolean', 'true or false'],
  lostStatement: [(value) => value === 'skip' || value === 'retry', "'skip' or 'retry'"],
  signal: [(value) => typeof value === 'object', 'an AbortSignal'],
  timeoutMs: [(value) => typeof value === 'number', 'a number of milliseconds'],
}

/** A misspelt `dryRun` would otherwise change the database. */
export function checkArguments(db: Database, files: SqlFiles, options: MigrateOptions): void {
  if (typeof db?.withConnection !== 'function')
    throw configError(`migrate() takes a database first, not ${describeValue(db)}.`)
  if (typeof files?.names !== 'function')
    throw configError(`migrate() takes what "await loadSql(…)" gives, not ${describeValue(files)}.`)
  for (const [name, value] of Object.entries(options)) {
    const rule = Object.hasOwn(OPTIONS, name) ? OPTIONS[name] : undefined
    if (rule === undefined)
      throw configError(`migrate() has no option "${name}". It takes ${listNames(Object.keys(OPTIONS))}.`)
    if (value !== undefined && !rule[0](value)) throw configError(`The option "${name}" takes ${rule[1]}.`)
  }
}

/** What the options ask for, of these migrations. */
export function ordersOf(
  migrations: readonly Migration[],
  { baseline, outOfOrder = false, lostStatement }: MigrateOptions,
): Orders {
  const names = migrations.map(({ name }) => name)
  const last = baseline === undefined ? -1 : names.indexOf(baseline.replace(/(?:\.up)?\.sql$/i, ''))
  if (baseline !== undefined && last === -1) {
    const close = names.find((name) => name.startsWith(baseline)) ?? nearest(baseline, names)
    throw refusal(
      `The baseline ${listNames([baseline])} is no migration. ${close === undefined ? `There are ${listNames(names)}.` : `Did you mean "${close}"?`}`,
    )
  }
  return { migrations, baseline: new Set(names.slice(0, last + 1)), outOfOrder, lostStatement }
}
