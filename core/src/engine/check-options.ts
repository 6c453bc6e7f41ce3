import type { DatabaseOptions } from '../api/database-options.js'
import { listNames, nearest } from '../errors/nearest.js'
import { QuernError } from '../errors/quern-error.js'

type Rule = readonly [accepts: (value: unknown) => boolean, expected: string]

const milliseconds: Rule = [(value) => typeof value === 'number' && value >= 0, 'a number of milliseconds']
const flag: Rule = [(value) => typeof value === 'boolean', 'true or false']
const hook: Rule = [(value) => typeof value === 'function', 'a function']

const OPTIONS: Readonly<Record<string, Rule>> = {
  naming: [(value) => value === 'camelCase', "'camelCase'"],
  timeoutMs: milliseconds,
  pool: [(value) => typeof value === 'object' && value !== null, 'an object'],
  prepare: flag,
  onConnect: hook,
  onQuery: hook,
  logValues: flag,
  onError: hook,
  replicas: [Array.isArray, 'an array'],
}

const POOL_OPTIONS: Readonly<Record<string, Rule>> = {
  max: [(value) => Number.isInteger(value) && (value as number) > 0, 'a whole number above 0'],
  min: [(value) => Number.isInteger(value) && (value as number) >= 0, 'a whole number'],
  maxLifetimeMs: milliseconds,
  checkAfterIdleMs: milliseconds,
  idleMs: milliseconds,
  acquireTimeoutMs: milliseconds,
  pipeline: flag,
}

/** Refuses an option that is misspelt or of the wrong type, rather than run without it. */
export function checkOptions(options: DatabaseOptions<unknown>): void {
  check(options, OPTIONS, '')
  check(options.pool ?? {}, POOL_OPTIONS, 'pool.')
  const { min = 0, max = Infinity } = options.pool ?? {}
  if (min > max) throw new QuernError('CONFIG', 'The option "pool.min" is above "pool.max".')
}

function check(options: object, rules: Readonly<Record<string, Rule>>, prefix: string): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue
    const rule = Object.hasOwn(rules, name) ? rules[name] : undefined
    if (rule === undefined) {
      const close = nearest(name, Object.keys(rules))
      const help = close === undefined ? `There are ${listNames(Object.keys(rules))}.` : `Did you mean "${close}"?`
      throw new QuernError('CONFIG', `There is no option "${prefix}${name}". ${help}`)
    }
    if (!rule[0](value)) throw new QuernError('CONFIG', `The option "${prefix}${name}" takes ${rule[1]}.`)
  }
}
