import type { SourceDefaults } from '../contract/source.js'
import { describeValue } from '../errors/describe-value.js'
import type { Hosts } from './hosts.js'
import { looksLikePairs, parsePairs } from './parse-pairs.js'
import { parseFileUrl, parseServerUrl, schemeOf } from './parse-url.js'
import { configError, type Setting, settingName, tidyConnectionString } from './setting.js'
import { Settings } from './settings.js'
import { definedOnly } from './tls.js'

const MOST_KEPT_OPEN = 1000

/** How a dialect's targets are written. */
export interface TargetSyntax {
  /** Its URL schemes, which are also the values of `dialect` in parts. The usual one comes first. */
  readonly schemes: readonly string[]
  /** Whether the database is a file, not a server. */
  readonly file?: boolean
}

/** What a dialect makes of a target. */
export interface ResolvedSettings {
  /** The driver's own options. */
  readonly options: Record<string, unknown>
  /** The options to connect with instead when the server turns out to have no TLS. */
  readonly withoutTls?: Record<string, unknown>
  /** The options to connect with instead when nothing was said of TLS, and the server turns out to insist on it. */
  readonly withTls?: Record<string, unknown>
  readonly hosts?: Hosts
  readonly defaults?: SourceDefaults
}

/** The settings in a URL or a connection string. Other text names a file, where the database is one. */
export function parseConnectionString(text: string, syntax: TargetSyntax): Setting[] {
  const tidy = tidyConnectionString(text)
  const scheme = schemeOf(tidy)
  if (scheme !== undefined && syntax.schemes.includes(scheme)) {
    return syntax.file ? parseFileUrl(tidy) : parseServerUrl(tidy)
  }
  if (looksLikePairs(tidy)) return parsePairs(tidy)
  if (syntax.file && scheme === undefined) return [{ key: 'filename', value: tidy }]
  throw configError(`Expected a URL that starts with ${syntax.schemes[0]}: or a connection string of Key=value pairs.`)
}

/** The settings of a URL, a connection string or parts; `undefined` for the driver's own options. */
export function readTarget(target: unknown, syntax: TargetSyntax): Settings | undefined {
  if (typeof target === 'string' || target instanceof URL) {
    return new Settings(parseConnectionString(String(target), syntax))
  }
  if (typeof target !== 'object' || target === null || Array.isArray(target)) {
    throw configError(`Expected a connection URL or an object of settings, not ${describeValue(target)}.`)
  }
  if (!('dialect' in target)) {
    // Drivers pass over keys that they do not know, and would connect without TLS.
    const key = Object.keys(target).find((name) => /^ssl(?:mode|rootcert|cert|key)$/.test(settingName(name)))
    if (key === undefined) return undefined
    throw configError(`The driver has no option "${key}". Add dialect: '${syntax.schemes[0]}' to have Quern read it.`)
  }
  const { dialect, ...parts } = target
  if (!syntax.schemes.includes(String(dialect).trim().toLowerCase())) {
    throw configError(`The setting "dialect" must be '${syntax.schemes[0]}' here.`)
  }
  return new Settings(Object.entries(parts).map(([key, value]) => ({ key, value })))
}

/** Reads the settings that are Quern's own business: the pool and the time limit. */
export function readDefaults(settings: Settings): SourceDefaults {
  settings.refuse('Pooling', 'Quern always pools connections; set the pool option instead', ['true'])
  // Quern never shows a password, which is all that this one controls.
  settings.ignore('Persist Security Info')
  const max = settings.integer('Max Pool Size', 1)
  // Prisma's are seconds. Under any other spelling the unit differs from driver to driver.
  const socketTimeout =
    settings.spelling('socket_timeout') === 'socket_timeout' ? settings.seconds('socket_timeout') : undefined
  const keepsNone = settings.integer('statement_cache_size') === 0
  return sourceDefaults({
    timeoutMs: settings.seconds('Command Timeout') ?? socketTimeout,
    prepare: settings.flag('prepare') ?? (keepsNone ? false : undefined),
    min: settings.integer('Min Pool Size', 0, max ?? MOST_KEPT_OPEN),
    max,
    maxLifetimeMs: settings.seconds('Connection Lifetime'),
    idleMs: settings.seconds('Connection Idle Lifetime'),
    acquireTimeoutMs: settings.seconds('pool_timeout'),
  })
}

/** `SourceDefaults` with only what is set. A time of 0 means "no limit" to drivers, so it sets the longest there is. */
export function sourceDefaults(values: {
  readonly timeoutMs?: unknown
  readonly prepare?: boolean | undefined
  readonly min?: unknown
  readonly max?: unknown
  readonly maxLifetimeMs?: unknown
  readonly idleMs?: unknown
  readonly acquireTimeoutMs?: unknown
}): SourceDefaults {
  const number = (value: unknown): number | undefined =>
    value === undefined || value === null ? undefined : Number(value)
  const limit = (value: unknown): number | undefined => (number(value) === 0 ? 2 ** 31 - 1 : number(value))
  const pool = definedOnly({
    min: number(values.min) || undefined,
    max: number(values.max) || undefined,
    maxLifetimeMs: number(values.maxLifetimeMs) || undefined,
    idleMs: limit(values.idleMs),
    acquireTimeoutMs: limit(values.acquireTimeoutMs),
  })
  return definedOnly({
    timeoutMs: number(values.timeoutMs) || undefined,
    prepare: values.prepare,
    pool: Object.keys(pool).length > 0 ? pool : undefined,
  })
}
