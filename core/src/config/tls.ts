import { readCertificates } from './certificates.js'
import { FLAGS, type Settings } from './settings.js'

/** How far a connection is protected. `prefer` goes without TLS where the server has none. */
export type TlsMode = 'disable' | 'prefer' | 'require' | 'verify-ca' | 'verify-full'

/** The TLS that a target asks for. */
export interface Tls {
  readonly mode: TlsMode
  /** For `tls.connect`: `ca`, `cert`, `key`, `passphrase`, and whatever else an `ssl` object held. */
  readonly options: Readonly<Record<string, unknown>>
  /** Whether the certificate must come from a trusted authority. */
  readonly checksAuthority: boolean
}

const MODES: Readonly<Record<string, TlsMode>> = {
  disable: 'disable',
  disabled: 'disable',
  none: 'disable',
  allow: 'prefer',
  prefer: 'prefer',
  preferred: 'prefer',
  require: 'require',
  required: 'require',
  'no-verify': 'require',
  'verify-ca': 'verify-ca',
  'verify-full': 'verify-full',
  'verify-identity': 'verify-full',
  // As Azure's portal writes it.
  'MySqlSslMode.Required': 'require',
}
const MODE_NAMES = 'disable, prefer, require, verify-ca or verify-full'

/** Reads `ssl`, `sslmode`, `Trust Server Certificate` and the certificate files. `usual` is the mode if none is set. */
export function readTls(settings: Settings, usual?: TlsMode): Tls | undefined {
  const given = readObject(settings)
  const systemRoots = settings.text('sslrootcert') === 'system'
  const accepting = settings.choice('sslaccept', { strict: false, accept_invalid_certs: true })
  const options: Record<string, unknown> = { ...given, ...definedOnly(readCertificates(settings, accepting, given)) }
  const trustKey = accepting === undefined ? 'Trust Server Certificate' : 'sslaccept'
  const trusting = settings.flag('Trust Server Certificate') ?? accepting
  if (accepting === !trusting) throw settings.error('sslaccept', 'contradicts "Trust Server Certificate". Keep one')
  const word = given
    ? true
    : settings.choice<boolean | TlsMode>('ssl', { ...FLAGS, ...MODES }, `true, false, ${MODE_NAMES}`)
  const stated = settings.choice('sslmode', MODES, MODE_NAMES) ?? (typeof word === 'string' ? word : undefined)
  const switched = typeof word === 'boolean' ? (word ? 'verify-full' : 'disable') : word
  if (word === true && stated === 'prefer') {
    throw settings.error('sslmode', 'allows a connection without TLS, which "ssl" forbids. Keep one')
  }
  if (stated !== undefined && word !== undefined && (word === true ? stated === 'disable' : stated !== switched)) {
    throw settings.error('sslmode', 'contradicts "ssl". Keep one')
  }
  const implied = systemRoots || accepting !== undefined || Object.keys(options).length > 0 ? 'verify-full' : undefined
  const byTrust = trusting === undefined ? undefined : trusting ? 'prefer' : 'verify-full'
  let mode = stated ?? switched ?? implied ?? usual ?? byTrust
  if (mode === undefined) return undefined
  if (mode === 'disable' && accepting === false)
    throw settings.error('sslaccept', 'asks for TLS, which is turned off. Keep one')
  if (mode === 'prefer' && accepting === false) mode = 'require'
  if (mode === 'disable') return { mode, options: {}, checksAuthority: false }

  if (trusting === true || options.rejectUnauthorized === false) {
    if (accepting === false)
      throw settings.error('ssl', 'turns off the certificate check that "sslaccept" asks for. Keep one')
    if (stated?.startsWith('verify') || settings.value('sslrootcert') !== undefined) {
      const key = trusting === true ? trustKey : 'ssl'
      throw settings.error(key, 'turns off the certificate check that "sslmode" or "sslrootcert" asks for. Keep one')
    }
    return { mode: mode === 'prefer' ? mode : 'require', options, checksAuthority: false }
  }
  if (mode === 'require' && (trusting === false || options.rejectUnauthorized === true)) mode = 'verify-full'
  if (mode === 'require' && options.ca !== undefined) mode = 'verify-ca'
  // Anyone can get a certificate from a public authority, so there only the host name proves anything.
  if (mode !== 'verify-full' && (systemRoots || (mode === 'verify-ca' && options.ca === undefined))) {
    throw settings.error('sslmode', 'must be verify-full, unless "sslrootcert" names the file of your own authority')
  }
  return { mode, options, checksAuthority: mode === 'verify-full' || options.ca !== undefined }
}

/** A copy without the properties that are `undefined`, which would hide a driver's defaults. */
export function definedOnly<T extends object>(object: T): { [K in keyof T]?: Exclude<T[K], undefined> } {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as never
}

function readObject(settings: Settings): object | undefined {
  const value = settings.value('ssl')
  if (typeof value === 'object' && !Array.isArray(value)) return value as object
  if (typeof value !== 'string' || !value.startsWith('{')) return undefined
  try {
    return JSON.parse(value) as object
  } catch {
    throw settings.error('ssl', 'starts like JSON but is not')
  }
}
