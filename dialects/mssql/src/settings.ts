import {
  definedOnly,
  type ResolvedSettings,
  readAddress,
  readDefaults,
  readTarget,
  readTls,
  type Settings,
  sourceDefaults,
  type Tls,
} from '@quern/core/extend'
import { readLogin } from './login.js'

const ENCRYPT = {
  true: true,
  yes: true,
  1: true,
  mandatory: true,
  false: false,
  no: false,
  0: false,
  optional: false,
  DANGER_PLAINTEXT: false,
  strict: 'strict',
} as const

/** Turns a URL, a connection string, parts or `mssql`'s own config into `mssql`'s config. */
export function resolveSettings(target: string | object): ResolvedSettings {
  const settings = readTarget(target, { schemes: ['mssql', 'sqlserver'] })
  if (settings === undefined) return fromDriverOptions(target as Record<string, unknown>)

  refuseUnsupported(settings)
  const { host, port, instance } = readAddress(settings)
  if (host === undefined) throw settings.error('Server', 'is missing')
  if (host.startsWith('/')) throw settings.error('Server', 'must be a host, since SQL Server is reached by TCP only')
  const instanceName = settings.text('instanceName') ?? instance
  const options = definedOnly({
    server: host,
    port,
    database: settings.text('database'),
    ...readLogin(settings),
    domain: settings.text('domain'),
    connectionTimeout: settings.seconds('Connect Timeout') ?? settings.seconds('Timeout'),
    options: definedOnly({
      // An instance's name serves only to look up its port.
      instanceName: port === undefined ? instanceName : undefined,
      ...readEncryption(settings),
      serverName: readCertificateName(settings, host),
      appName: settings.text('Application Name'),
      workstationId: settings.text('Workstation ID') ?? settings.text('WSID'),
      language: settings.text('Current Language') ?? settings.text('Language'),
      packetSize: settings.integer('Packet Size', 512, 32_768),
      readOnlyIntent: settings.choice('Application Intent', { ReadOnly: true, ReadWrite: false }),
      multiSubnetFailover: settings.flag('MultiSubnetFailover'),
      maxRetriesOnTransientErrors: settings.integer('Connect Retry Count'),
      connectionRetryInterval: settings.seconds('Connect Retry Interval'),
    }),
  })
  const defaults = readDefaults(settings)
  settings.finish('SQL Server')
  return { options, defaults }
}

function fromDriverOptions({ pool, ...own }: Record<string, unknown>): ResolvedSettings {
  const { max, idleTimeoutMillis, acquireTimeoutMillis } = (pool ?? {}) as Record<string, unknown>
  return {
    // mssql writes to its config, so the caller's objects are copied.
    options: { ...own, options: { ...(own.options as object | undefined) } },
    defaults: sourceDefaults({
      timeoutMs: own.requestTimeout,
      max,
      idleMs: idleTimeoutMillis,
      acquireTimeoutMs: acquireTimeoutMillis,
    }),
  }
}

/** With nothing said, the connection is encrypted and the certificate checked. */
function readEncryption(settings: Settings): object {
  const encrypt = settings.choice<boolean | 'strict'>('Encrypt', ENCRYPT, 'true, false or strict')
  const tls = readTls(settings, encrypt === false ? 'disable' : 'verify-full') as Tls
  if (encrypt !== undefined && (encrypt === false) !== (tls.mode === 'disable')) {
    throw settings.error('Encrypt', 'contradicts "ssl", "sslmode" or a certificate setting. Keep one')
  }
  if (tls.mode === 'disable') return { encrypt: false, trustServerCertificate: false }
  if (tls.mode === 'prefer' || tls.mode === 'verify-ca') {
    throw settings.error('sslmode', 'must be disable, require without "sslrootcert", or verify-full for SQL Server')
  }
  const { rejectUnauthorized: _, ...credentials } = tls.options
  return {
    encrypt: encrypt ?? true,
    trustServerCertificate: !tls.checksAuthority,
    cryptoCredentialsDetails: Object.keys(credentials).length > 0 ? credentials : undefined,
  }
}

/** A wildcard is no name to send to a server. Where it covers the host, checking the host itself does the same. */
function readCertificateName(settings: Settings, host: string): string | undefined {
  const name = settings.text('Host Name In Certificate')
  if (!name?.startsWith('*.')) return name
  if (host.toLowerCase().endsWith(name.slice(1).toLowerCase())) return undefined
  throw settings.error('Host Name In Certificate', 'has a wildcard that does not cover the server. Give a full name')
}

function refuseUnsupported(settings: Settings): void {
  for (const key of ['Integrated Security', 'Trusted_Connection']) {
    settings.refuse(
      key,
      'The driver cannot sign in as the Windows user; give User Id, Password and, for NTLM, Domain',
      ['false'],
    )
  }
  settings.refuse('schema', "Set the user's default schema on the server", ['dbo'])
  settings.refuse('Column Encryption Setting', 'The driver has no Always Encrypted', ['disabled'])
  settings.refuse('Failover Partner', 'Connect to an availability group listener')
  settings.refuse('AttachDbFilename', 'Attach the file on the server, and name its Database')
  if (/^\s*(?:np:|lpc:|\\\\|\(localdb\))/i.test(settings.text('Server') ?? '')) {
    throw settings.error('Server', 'names LocalDB, a pipe or shared memory, but the driver speaks TCP only')
  }
  // Statements on one connection take turns, so they work with it or without.
  settings.ignore('MultipleActiveResultSets')
  // These name the client library that the string was written for.
  settings.ignore('Driver', 'Provider')
}
