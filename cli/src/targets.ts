import { connect, type Database, loadSql, migrate, type Naming, QuernError } from 'quern'
import type { Flag, Host, Settings } from './command.js'
import { UsageError } from './command.js'
import { DB_FLAG, labelOf, urlsOf } from './databases.js'

/** The flags of the subcommands that read a schema. */
export const SCHEMA_FLAGS: Readonly<Record<string, Flag>> = {
  db: DB_FLAG,
  migrations: { value: 'GLOB', help: 'With no database, build one in memory from these files' },
  naming: { value: 'camelCase', choices: ['camelCase'], help: 'As the option of connect' },
}

/** An open database. */
export interface Target {
  /** Names it in findings. */
  readonly label: string
  readonly db: Database
}

/** The `--naming` of a call. */
export function namingOf(settings: Settings): Naming | undefined {
  return settings.text('naming') as Naming | undefined
}

/** Opens the databases that a call names, or the first `most` of them, for as long as `work` takes. */
export async function withTargets<T>(
  settings: Settings,
  host: Host,
  work: (targets: readonly Target[]) => Promise<T>,
  most = Infinity,
): Promise<T> {
  const urls = urlsOf(settings, host).slice(0, most)
  const naming = namingOf(settings)
  const targets: Target[] = []
  try {
    for (const url of urls) {
      const describing = await connect(url).dialect.describing?.()
      const db = connect(describing?.existing?.(url) ?? url, { naming })
      const { name } = db.dialect
      const isSecond = targets.some(({ label }) => label === name)
      targets.push({ label: isSecond ? labelOf(url) : name, db })
      await db.ping().catch((error: Error) => {
        throw new QuernError('CONNECTION', `Cannot reach ${labelOf(url)}: ${error.message.replace(/\s+/g, ' ')}`)
      })
    }
    if (urls.length === 0) {
      const glob = settings.text('migrations')
      if (glob === undefined) throw new UsageError('Name a database with --db or DATABASE_URL, or give --migrations.')
      const db = connect('sqlite::memory:', { naming })
      targets.push({ label: db.dialect.name, db })
      await migrate(db, await loadSql(glob, { cwd: host.cwd }))
    }
    return await work(targets)
  } finally {
    await Promise.all(targets.map(({ db }) => db.close()))
  }
}
