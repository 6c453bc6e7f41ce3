import { createTenants, loadSql, type MigrateOptions, migrate, QuernError } from 'quern'
import type { Command, ExitStatus, Host, Settings } from '../command.js'
import { UsageError } from '../command.js'
import { DB_FLAG, isUnreachable } from '../databases.js'
import type { Place } from './places.js'
import { placesOf } from './places.js'
import type { Result } from './report.js'
import { Progress, report } from './report.js'

const AT_ONCE = 8

/** `quern migrate`. */
export const migrateCommand: Command = {
  summary: 'Apply the migrations that each database lacks',
  flags: {
    migrations: { value: 'GLOB', help: "The files, such as 'migrations/*.sql'" },
    db: DB_FLAG,
    tenants: { value: 'FILE', help: 'A list of database URLs, one a line' },
    schemas: { value: 'PATTERN', multiple: true, help: "Migrate every schema that matches, such as 't_*'" },
    'dry-run': { help: 'List what would run, and write nothing' },
    baseline: { value: 'NAME', help: 'Record the migrations up to this one without running them' },
    'out-of-order': { help: 'Allow a new file that sorts before an applied one' },
    'lost-statement': {
      value: 'skip|retry',
      choices: ['skip', 'retry'],
      help: 'Settle a statement whose outcome was lost',
    },
    json: { help: 'Give the outcomes as JSON' },
  },
  run,
}

async function run(settings: Settings, host: Host): Promise<ExitStatus> {
  const glob = settings.text('migrations')
  if (glob === undefined) throw new UsageError("Name the files, as in --migrations 'migrations/*.sql'.")
  const options: MigrateOptions = {
    dryRun: settings.on('dry-run'),
    baseline: settings.text('baseline'),
    outOfOrder: settings.on('out-of-order'),
    lostStatement: settings.text('lost-statement') as MigrateOptions['lostStatement'],
  }
  const files = await loadSql(glob, { cwd: host.cwd })
  const places = await placesOf(settings, host)
  await using tenants = createTenants<number>({ resolve: (index) => (places[index] as Place).target, max: AT_ONCE })
  const progress = new Progress(host.stderr)
  const outcomes = await tenants.each(places.keys(), () => migrate(tenants.db, files, options), {
    concurrency: AT_ONCE,
    onProgress: (step) => progress.show(step),
  })
  progress.clear()
  const results = outcomes.map(({ id, value, error }): Result => {
    const database = (places[id] as Place).label
    if (value !== undefined) return { database, ...value }
    if (!(error instanceof QuernError)) throw error
    return { database, error: { code: error.code, message: error.message } }
  })
  host.stdout.write(
    settings.on('json') ? `${JSON.stringify(results, undefined, 2)}\n` : report(results, options.dryRun === true),
  )
  if (outcomes.some(({ error }) => isUnreachable(error))) return 2
  return results.some(({ error }) => error !== undefined) ? 1 : 0
}
