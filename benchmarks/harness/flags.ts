import { statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { parseArgs } from 'node:util'

const DEFAULT_SECONDS = 3
const MOST_SECONDS = 600

/** The text of `--help`. */
export const USAGE = `Usage: npm run bench -- [flags]

  --suite NAMES      Only these suites. Names are divided by commas, and * stands for any text
  --db NAMES         Only these of sqlite, postgres and mysql
  --also-mysql V     Run MySQL's suites again on that release, such as 8.4, from conda-forge
  --contender NAMES  Only these contenders
  --seconds N        The time spent on the rounds of one suite on one database (default ${DEFAULT_SECONDS})
  --quick            Small inputs and few rounds: proves that everything runs and agrees, and measures nothing well
  --json FILE        Write every sample and verdict
  --markdown FILE    Write the tables
  --svg FILE         Write a chart
  --cpu-prof FILE    Write a CPU profile. Needs one suite, one database and one contender
  --list             List the suites and their contenders
  --help             Show this text`

/** A command line that cannot be followed. */
export class UsageError extends Error {}

/** What the command line asks for. An empty filter takes everything; paths are absolute. */
export interface Flags {
  readonly suites: readonly string[]
  readonly databases: readonly string[]
  readonly contenders: readonly string[]
  readonly alsoMysql: string | undefined
  readonly seconds: number
  readonly quick: boolean
  readonly list: boolean
  readonly help: boolean
  readonly json: string | undefined
  readonly markdown: string | undefined
  readonly svg: string | undefined
  readonly profile: string | undefined
}

const SWITCHES = ['quick', 'list', 'help']
const VALUED = ['suite', 'db', 'also-mysql', 'contender', 'seconds', 'json', 'markdown', 'svg', 'cpu-prof']

/** Reads the command line. Paths are taken from `directory`. */
export function readFlags(args: string[], directory: string): Flags {
  const given = collect(args)
  const one = (name: string): string | undefined => {
    const values = given.get(name) ?? []
    if (values.length > 1) throw new UsageError(`--${name} is given twice.`)
    return values[0]
  }
  const names = (name: string): string[] => {
    const found = (given.get(name) ?? []).flatMap((value) => value.toLowerCase().match(/[^\s,]+/g) ?? [])
    if (given.has(name) && found.length === 0) throw new UsageError(`--${name} needs a name.`)
    return found
  }
  const file = (name: string): string | undefined => {
    const path = one(name)
    return path === undefined ? undefined : outputPath(name, resolve(directory, path))
  }
  const seconds = Number(one('seconds') ?? DEFAULT_SECONDS)
  if (!(seconds > 0 && seconds <= MOST_SECONDS)) {
    throw new UsageError(`--seconds takes a number above 0, up to ${MOST_SECONDS}, not "${one('seconds')}".`)
  }
  if (given.has('quick') && given.has('seconds')) throw new UsageError('Give --quick or --seconds, not both.')
  const files = { json: file('json'), markdown: file('markdown'), svg: file('svg'), profile: file('cpu-prof') }
  const twice = Object.values(files).find((path, index, all) => path !== undefined && all.indexOf(path) < index)
  if (twice !== undefined) throw new UsageError(`Two flags would write ${twice}.`)
  return {
    suites: names('suite'),
    databases: names('db'),
    contenders: names('contender'),
    alsoMysql: one('also-mysql'),
    seconds,
    quick: given.has('quick'),
    list: given.has('list'),
    help: given.has('help'),
    ...files,
  }
}

function collect(args: string[]): Map<string, string[]> {
  const options = Object.fromEntries(VALUED.map((name) => [name, { type: 'string' } as const]))
  const given = new Map<string, string[]>()
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind === 'option-terminator') continue
    if (token.kind === 'positional') {
      throw new UsageError(`"${token.value}" has no flag. To choose a suite, write --suite ${token.value}.`)
    }
    const name = token.name === 'h' ? 'help' : token.name
    if (SWITCHES.includes(name)) {
      if (token.value !== undefined) throw new UsageError(`${token.rawName} takes no value.`)
    } else if (!VALUED.includes(name)) {
      throw new UsageError(`There is no flag ${token.rawName}.`)
    } else if (!token.value || (!token.inlineValue && token.value.startsWith('--'))) {
      throw new UsageError(`${token.rawName} needs a value.`)
    }
    given.set(name, [...(given.get(name) ?? []), token.value ?? ''])
  }
  return given
}

/** Checked now, so that a slip does not cost a whole run. */
function outputPath(flag: string, path: string): string {
  if (!isDirectory(dirname(path))) throw new UsageError(`--${flag}: there is no folder ${dirname(path)}.`)
  if (isDirectory(path)) throw new UsageError(`--${flag} takes a file, and ${path} is a folder.`)
  return path
}

function isDirectory(path: string): boolean {
  try {
    return statSync(path).isDirectory()
  } catch {
    return false
  }
}
