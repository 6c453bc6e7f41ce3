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

/** Turns a URL, a connection string, parts or `pg`'s own options into `pg`'s options. */
export function resolveSettings(target: string | object): ResolvedSettings {
  const settings = readTarget(target, { schemes: ['postgres', 'postgresql', 'pg'] })
  if (settings === undefined) return fromDriverOptions(target as Record<string, unknown>)

  const hosts = readHosts(settings)
  if (hosts.addresses.some(({ instance }) => instance !== undefined))
    throw settings.error('host', 'names an instance, which PostgreSQL does not have')
  const binding = settings.choice('channel_binding', { disable: 'disable', prefer: 'prefer', require: 'require' })
  const tls = binding === 'require' ? readTlsForBinding(settings) : readTls(settings)
  refuseUnsupported(settings)
  const options = definedOnly({
    ...addressOptions(hosts.addresses[0]),
    database: settings.text('database'),
    user: settings.text('user'),
    password: readPassword(settings),
    ssl: tls && sslOption(tls),
    sslnegotiation: settings.choice('sslnegotiation', { postgres: 'postgres', direct: 'direct' }),
    enableChannelBinding: binding && binding !== 'disable',
    requireChannelBinding: binding === 'require' || undefined,
    application_name: settings.text('application_name'),
    fallback_application_name: settings.text('fallback_application_name'),
    options: startupOptions(settings),
    connectionTimeoutMillis: settings.seconds('connect_timeout') ?? settings.seconds('Timeout'),
    statement_timeout: settings.integer('statement_timeout'),
    lock_timeout: settings.integer('lock_timeout'),
    idle_in_transaction_session_timeout: settings.integer('idle_in_transaction_session_timeout'),
    keepAlive: settings.flag('keepalives'),
    keepAliveInitialDelayMillis: settings.seconds('keepalives_idle'),
  })
  const defaults = {
    ...(hosts.addresses.some(isTransactionPooler) && { prepare: false }),
    ...readDefaults(settings),
    ...(settings.flag('pgbouncer') && { prepare: false }),
  }
  settings.finish('PostgreSQL')
  return {
    options,
    hosts,
    defaults,
    ...(tls?.mode === 'prefer' && { withoutTls: { ...options, ssl: false } }),
    ...(tls === undefined && { withTls: { ...options, ssl: { rejectUnauthorized: false } } }),
  }
}

/** The options for one host. `pg` wants a socket's directory, and makes its file name from the port. */
export function addressOptions({ host, port }: Address): object {
  const [, directory, socketPort] = /^(.*)\/\.s\.PGSQL\.(\d+)$/s.exec(host ?? '') ?? []
  return { host: directory ?? host, port: Number(socketPort) || port }
}

/** Supabase's URL for its transaction pooler says so only by its port. */
function isTransactionPooler({ host = '', port }: Address): boolean {
  return port === 6543 && /\.supabase\.com?$/i.test(host)
}

/** Channel binding ties the sign-in to the TLS connection, so there must be one. */
function readTlsForBinding(settings: Settings): Tls {
  // `pg` reads this variable only where it is given no TLS options.
  const tls = readTls(settings, process.env.PGSSLMODE?.startsWith('verify') ? 'verify-full' : 'require') as Tls
  if (tls.mode === 'disable') throw settings.error('channel_binding', 'needs TLS, which is turned off. Keep one')
  return tls.mode === 'prefer' ? { ...tls, mode: 'require' } : tls
}

function fromDriverOptions(own: Record<string, unknown>): ResolvedSettings {
  // pg hides the password of options that it has seen, which a spread would then leave behind.
  const { max, idleTimeoutMillis, password, ...options } = own
  // On any other string pg throws from a socket's listener, which ends the process.
  if (typeof own.ssl === 'string' && !['', 'true', 'no-verify'].includes(own.ssl)) {
    throw configError(
      `The driver's option "ssl" takes true, false or an object. Add dialect: 'postgres' to give a mode.`,
    )
  }
  return {
    options: { ...options, ...definedOnly({ password }) },
    defaults: sourceDefaults({ max, idleMs: idleTimeoutMillis }),
  }
}

function sslOption({ mode, options, checksAuthority }: Tls): object | false {
  if (mode === 'disable') return false
  const anyHost = checksAuthority && mode !== 'verify-full'
  return {
    ...(anyHost && { checkServerIdentity: (): undefined => undefined }),
    ...options,
    rejectUnauthorized: checksAuthority,
  }
}

function startupOptions(settings: Settings): string | undefined {
  // `schema` is one name, exactly as written; the others are lists in the server's own syntax.
  const schema = settings.text('schema')
  const paths = [
    settings.text('search_path'),
    settings.text('currentSchema'),
    schema && `"${schema.replaceAll('"', '""')}"`,
  ]
  const [path, second] = paths.filter((given) => given !== undefined)
  if (second !== undefined)
    throw settings.error('search_path', 'is also given as "schema" or "currentSchema". Keep one')
  const options = [settings.text('options'), path && `-c search_path=${path.replace(/[\\\s]/g, '\\$&')}`]
  return options.filter((option) => option !== undefined).join(' ') || undefined
}

function refuseUnsupported(settings: Settings): void {
  settings.refuse('gssencmode', 'The pg driver has no GSSAPI; use sslmode', ['disable', 'prefer'])
  settings.refuse('Integrated Security', 'The pg driver has no GSSAPI; give a user and password', ['false'])
  settings.refuse('client_encoding', 'Quern always talks UTF-8', ['utf8', 'utf-8'])
  settings.refuse('timezone', 'The connections that Quern opens use UTC', ['utc'])
  if (
    /\b(?:timezone=(?!utc\b)|datestyle=(?!iso\b)|client_encoding=(?!utf-?8\b))/i.test(settings.text('options') ?? '')
  ) {
    throw settings.error('options', 'cannot change the zone, date style or encoding: Quern needs UTC, ISO and UTF-8')
  }
  // These ask for what the driver does anyway.
  settings.ignore('uselibpqcompat', 'Include Error Detail')
  // Supabase marks its URLs with these.
  settings.ignore('supa', 'workaround')
}
