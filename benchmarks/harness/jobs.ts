import { basename } from 'node:path'
import { fileURLToPath } from 'node:url'
import glob from 'fast-glob'
import { type Flags, UsageError } from './flags.js'
import { DATABASES, type DatabaseName, type Suite } from './suite.js'
import { loadSuites } from './suite-files.js'

/** One suite on one database. */
export interface Job {
  readonly name: string
  readonly suite: Suite
  readonly database: DatabaseName
  readonly contenders: readonly string[]
}

/** Every suite in suites/, by name. */
export async function findSuites(): Promise<Map<string, Suite>> {
  const folder = new URL('../suites/', import.meta.url)
  const files = await glob('*.ts', { cwd: fileURLToPath(folder), ignore: ['*.test.ts'] })
  const suites = new Map<string, Suite>()
  const loaded = await Promise.all(
    files
      .map((file) => basename(file, '.ts'))
      .sort()
      .map(loadSuites),
  )
  for (const [name, suite] of loaded.flatMap((named) => [...named])) {
    // A misspelt name would otherwise pass for a contender that was filtered out, and its target would vanish.
    const stranger = suite.targets
      .flatMap(({ contender, against, orAs = [] }) => [contender, against ?? contender, ...orAs])
      .find((contender) => !Object.hasOwn(suite.contenders, contender))
    if (stranger !== undefined) throw new Error(`A target of ${name} names "${stranger}", which is not its contender.`)
    suites.set(name, suite)
  }
  return suites
}

/** The jobs that the filters leave, one database after another. */
export function selectJobs(suites: ReadonlyMap<string, Suite>, flags: Flags): Job[] {
  const names = pick('--suite', flags.suites, [...suites.keys()])
  const chosen = [...suites].filter(([name]) => names.includes(name))
  const known = new Set(chosen.flatMap(([, suite]) => Object.keys(suite.contenders)))
  const wanted = pick('--contender', flags.contenders, [...known])
  const jobs = pick('--db', flags.databases, DATABASES).flatMap((database) =>
    chosen.flatMap(([name, suite]) => {
      const contenders = Object.keys(suite.contenders).filter(
        (contender) => wanted.includes(contender) && runsOn(suite.contenders[contender], database),
      )
      return runsOn(suite, database) && contenders.length > 0 ? [{ name, suite, database, contenders }] : []
    }),
  )
  if (jobs.length === 0) throw new UsageError('Nothing fits all the filters. --list shows what runs where.')
  const runs = jobs.flatMap((job) => job.contenders).length
  if (flags.profile !== undefined && runs > 1) {
    throw new UsageError(`--cpu-prof needs one --suite, one --db and one --contender. The filters leave ${runs} runs.`)
  }
  return jobs
}

function runsOn(
  subject: Pick<Suite, 'databases'> | Suite['contenders'][string] | undefined,
  on: DatabaseName,
): boolean {
  return subject?.databases?.includes(on) ?? true
}

function pick<Name extends string>(flag: string, patterns: readonly string[], names: readonly Name[]): Name[] {
  const picked = patterns.flatMap((pattern) => {
    const matcher = new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*')}$`)
    const matches = names.filter((name) => matcher.test(name))
    if (matches.length === 0) throw new UsageError(`${flag} has no "${pattern}". Choose from ${names.join(', ')}.`)
    return matches
  })
  return names.filter((name) => patterns.length === 0 || picked.includes(name))
}
