import { connect, isIP, type Socket } from 'node:net'
import {
  type Address,
  configError,
  definedOnly,
  type ResolvedSettings,
  readDefaults,
  readHosts,
  readPassword,
  readTarget,
  readTls,
  type Settings,
  sourceDefaults,
  type Tls,
} from '@quern/core/extend'

/** How long a socket is quiet before the system asks whether its peer is still there. */
export const KEEP_ALIVE_MS = 30_000

/** Turns a URL, a connection string, parts or `mysql2`'s own options into `mysql2`'s options. */
export function resolveSettings(target: string | object): ResolvedSettings {
  const settings = readTarget(target, { schemes: ['mysql', 'mariadb', 'mysql2'] })
  if (settings === undefined) return fromDriverOptions(target as Record<string, unknown>)

  const hosts = readHosts(settings)
  if (hosts.addresses.some(({ instance }) => instance !== undefined))
    throw settings.error('host', 'names an instance, which MySQL does not have')
  const tls = readTls(settings)
  const password = readPassword(settings)
  // Servers that take tokens ask for them in the clear, which is safe once it is known who listens.
  const sendsToken = typeof password === 'function' && tls?.mode === 'verify-full'
  refuseUnsupported(settings)
  const options = definedOnly({
    ...addressOptions(hosts.addresses[0], tls?.mode === 'verify-full'),
    database: settings.text('database'),
    user: settings.text('user'),
    password,
    ssl: tls && sslOption(tls),
    connectTimeout: readConnectTimeout(settings),
    charset: readCharset(settings),
    compress: settings.flag('compress') ?? settings.flag('Use Compression'),
    allowPublicKeyRetrieval: settings.flag('allowPublicKeyRetrieval'),
    enableCleartextPlugin: settings.flag('enableCleartextPlugin') ?? (sendsToken || undefined),
    connectAttributes: readAttributes(settings),
  })
  const defaults = readDefaults(settings)
  settings.finish('MySQL')
  return {
    options,
    hosts,
    defaults,
    ...(tls?.mode === 'prefer' && { withoutTls: { ...options, ssl: false } }),
    ...(tls === undefined && { withTls: { ...options, ssl: { rejectUnauthorized: false } } }),
  }
}

/** The options for one host. Each is named, so that they replace those of another. */
export function addressOptions({ host, port }: Address, checksHost: boolean): object {
  if (host?.startsWith('/')) return { socketPath: host, host: undefined, port: undefined, stream: undefined }
  const stream = checksHost && host && isIP(host) ? (): Socket => namedSocket(host, port) : undefined
  return { socketPath: undefined, host, port, stream }
}

function fromDriverOptions({ uri, connectionLimit, idleTimeout, ...own }: Record<string, unknown>): ResolvedSettings {
  const defaults = sourceDefaults({ max: connectionLimit, idleMs: idleTimeout })
  if (uri === undefined) return { options: own, defaults }
  // mysql2 would pass over a `sslmode` in the URL.
  const fromUrl = resolveSettings(String(uri))
  if (fromUrl.hosts?.addresses.length !== 1 || fromUrl.hosts.role !== 'any') {
    throw configError('The option "uri" takes one host and no "target_session_attrs". Give the URL itself to connect.')
  }
  const options = { ...fromUrl.options, ...definedOnly(own) }
  return {
    options,
    defaults: { ...fromUrl.defaults, ...defaults },
    ...(fromUrl.withoutTls && own.ssl === undefined && { withoutTls: { ...options, ssl: false } }),
  }
}

function sslOption({ mode, options, checksAuthority }: Tls): object | false {
  if (mode === 'disable') return false
  return { verifyIdentity: mode === 'verify-full', ...options, rejectUnauthorized: checksAuthority }
}

/**
 * mysql2 tells TLS no host for an IP address, so Node would check the certificate against "localhost".
 * Node's next choice is the name that the socket remembers, which it sets for host names only.
 */
function namedSocket(host: string, port = 3306): Socket {
  return Object.assign(connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS }), {
    _host: host,
  })
}

/** mysql2's `connectTimeout` is in milliseconds; every other spelling is in seconds. */
function readConnectTimeout(settings: Settings): number | undefined {
  return settings.spelling('connect_timeout') === 'connectTimeout'
    ? settings.integer('connect_timeout')
    : settings.seconds('connect_timeout')
}

function readCharset(settings: Settings): string | undefined {
  const key = ['Character Set', 'characterEncoding'].find((name) => settings.spelling(name)) ?? 'charset'
  const charset = settings.text(key)?.toLowerCase()
  if (charset === undefined || /^utf-?8(?:mb4)?$/.test(charset)) return undefined
  if (charset.startsWith('utf8mb4_')) return charset
  throw settings.error(key, 'must be utf8mb4 or one of its collations, since any other would lose characters')
}

function readAttributes(settings: Settings): object | undefined {
  const name = settings.text('Application Name')
  return name === undefined ? undefined : { program_name: name }
}

function refuseUnsupported(settings: Settings): void {
  settings.refuse('multipleStatements', 'Use queryMultiple or executeScript', ['false'])
  for (const key of ['timezone', 'serverTimezone']) {
    settings.refuse(key, 'The connections that Quern opens use UTC', ['z', 'utc', '+00:00', '00:00'])
  }
  settings.refuse('useUnicode', 'Quern always talks UTF-8', ['true'])
  settings.refuse('Allow User Variables', 'List them in the variables option of a call', ['false'])
  settings.refuse('Integrated Security', 'Give a user and password', ['false'])
}
