import {
  configError,
  parseAddress,
  parseConnectionString,
  type Setting,
  Settings,
  settingName,
  tidyConnectionString,
  unquote,
} from '@quern/core/extend'
import { toSources } from './connect.js'
import { dialectNamed, dialectOfText, SYNTAXES } from './dialect-names.js'
import type { ConnectionParts, DialectName } from './parts.js'

const PLAIN_PARTS = ['host', 'port', 'database', 'user', 'password', 'ssl', 'sslmode', 'filename']
const SECRET_PARTS = /password$|^sslkey$/

/**
 * Parts for `connect`: `base`, overridden by `PREFIX__URL`, then by `PREFIX__HOST`, `PREFIX__PASSWORD` and so on.
 * An empty variable counts as not set. The result is plain data that holds the password, so do not log it.
 *
 * @example
 * const db = connect(configFromEnv('SHOP_DB', { dialect: 'sqlite', filename: 'dev.db' }))
 */
export function configFromEnv(
  prefix: string,
  base: Partial<ConnectionParts> = {},
  env: Readonly<Record<string, string | undefined>> = process.env,
): ConnectionParts {
  if (typeof prefix !== 'string' || prefix === '') throw configError("configFromEnv needs a prefix, such as 'DB'.")
  if (typeof base !== 'object' || base === null)
    throw configError('The base of configFromEnv must be an object of parts.')
  const start = `${prefix.replace(/_{1,2}$/, '')}__`
  const variables = readVariables(start, env)
  const named = new Settings(variables)
  const url = named.text('url')
  const { dialect: baseName, ...baseParts } = base
  const baseDialect = baseName === undefined ? undefined : dialectNamed(baseName, 'The setting "dialect"')
  const stated =
    named.value('dialect') === undefined ? undefined : dialectNamed(named.text('dialect'), `${start}DIALECT`)
  const dialect =
    url === undefined
      ? (stated ?? baseDialect)
      : dialectOfText(tidyConnectionString(url), stated ?? baseDialect, `Set ${start}DIALECT to`)
  if (dialect === undefined) {
    throw configError(
      `No database is configured. Set ${start}URL, with two underscores, or ${start}DIALECT and its parts.`,
    )
  }
  if (stated !== undefined && stated !== dialect) throw configError(`${start}DIALECT contradicts ${start}URL.`)

  // A file's settings mean nothing to a server, nor a server's to a file.
  const baseApplies = baseDialect === undefined || SYNTAXES[baseDialect].file === SYNTAXES[dialect].file
  const inherited = baseApplies ? Object.entries(baseParts).map(([key, value]) => ({ key, value })) : []
  const layers: Setting[][] = [
    // Nor does one database listen on another's port.
    inherited.filter(({ key }) => (baseDialect ?? dialect) === dialect || settingName(key) !== 'port'),
    url === undefined ? [] : readUrl(url, dialect),
    variables.filter(({ key }) => !['url', 'dialect'].includes(settingName(key))),
  ]
  return { ...merge(layers, dialect), dialect } as ConnectionParts
}

function readVariables(start: string, env: Readonly<Record<string, string | undefined>>): Setting[] {
  return Object.entries(env).flatMap(([variable, text]) => {
    if (typeof text !== 'string' || !variable.toUpperCase().startsWith(start.toUpperCase())) return []
    const key = variable.slice(start.length)
    // A longer prefix, such as DB__REPLICA, is another database's. DB__SSL__MODE is meant for this one.
    if (key.includes('__') && !/^(?:ssl|tls|pool)__/i.test(key)) return []
    // Blanks and quotes may belong to a password; the line break that a secrets file ends with does not.
    const value = SECRET_PARTS.test(settingName(key)) ? text.replace(/\r?\n$|\r$/, '') : unquote(text)
    return value === '' ? [] : [{ key, value }]
  })
}

function readUrl(url: string, dialect: DialectName): Setting[] {
  const settings = parseConnectionString(url, SYNTAXES[dialect])
  // Parts cannot mark a key as unfit to be shown, so such a key is checked while it is still marked.
  if (settings.some(({ secretKey }) => secretKey)) toSources(url, { dialect })
  return settings
}

function merge(layers: readonly Setting[][], dialect: DialectName): Record<string, unknown> {
  const merged = new Map<string, [key: string, value: unknown]>()
  for (const layer of layers) {
    const settings = SYNTAXES[dialect].file ? layer.map(asFilename) : layer.flatMap(splitPort)
    // Refuses one setting with two values.
    const given = new Settings(settings)
    // These two say one thing, so either overrides both. An object stays for the certificates in it.
    if (given.value('ssl') !== undefined || given.value('sslmode') !== undefined) {
      merged.delete('sslmode')
      if (typeof merged.get('ssl')?.[1] !== 'object') merged.delete('ssl')
    }
    if (given.value('host') !== undefined) merged.delete('socket')
    for (const { key, value } of settings) {
      if (value === undefined || value === null || value === '') continue
      const name = settingName(key)
      const port = name === 'port' && !String(value).includes(',') ? given.integer('port', 1, 65_535) : undefined
      merged.set(name, [PLAIN_PARTS.includes(name) ? name : key, port ?? value])
    }
  }
  return Object.fromEntries(merged.values())
}

function asFilename(setting: Setting): Setting {
  return ['host', 'database'].includes(settingName(setting.key)) ? { ...setting, key: 'filename' } : setting
}

/** Parts a host from its port, so that either can be overridden alone. */
function splitPort(setting: Setting): Setting[] {
  if (settingName(setting.key) !== 'host' || typeof setting.value !== 'string') return [setting]
  const address = parseAddress(setting.value)
  if (address === undefined || address.instance !== undefined) return [setting]
  return [
    { key: 'host', value: address.host },
    { key: 'port', value: address.port?.toString() },
  ]
}
