import { type Address, checkedAddress, readAddress } from './address.js'
import type { Settings } from './settings.js'

/** The kind of server that a target asks for, in the words of libpq's `target_session_attrs`. */
export type ServerRole =
  'any' | 'read-write' | 'read-only' | 'primary' | 'standby' | 'prefer-standby' | 'prefer-primary'

/** The servers that a target names, of which any one that has the role will do. */
export interface Hosts {
  readonly addresses: readonly [Address, ...Address[]]
  readonly role: ServerRole
  /** Whether to try them in a random order. */
  readonly balanced: boolean
}

const ROLES: Readonly<Record<string, ServerRole>> = {
  any: 'any',
  'read-write': 'read-write',
  'read-only': 'read-only',
  primary: 'primary',
  standby: 'standby',
  'prefer-standby': 'prefer-standby',
  'prefer-primary': 'prefer-primary',
  // JDBC's words.
  secondary: 'standby',
  'prefer-secondary': 'prefer-standby',
}
const MOST_HOSTS = 64

/** Reads one host or a list of them, with `target_session_attrs` and `load_balance_hosts`. */
export function readHosts(settings: Settings): Hosts {
  const names = 'any, read-write, read-only, primary, standby, prefer-primary or prefer-standby'
  return {
    addresses: readAddresses(settings),
    role: settings.choice('target_session_attrs', ROLES, names) ?? 'any',
    balanced:
      settings.choice('load_balance_hosts', { random: true, disable: false, true: true, false: false }) ?? false,
  }
}

function readAddresses(settings: Settings): Hosts['addresses'] {
  // Digits after a comma are a port, as in `host,1433`, and a path may hold a comma of its own.
  const text = settings.text('host') ?? ''
  const hosts = text.split(text.startsWith('/') ? /,(?=\/)/ : /,(?! *\d+ *(?:,|$))/)
  if (hosts.length === 1) return [readAddress(settings)]
  if (hosts.length > MOST_HOSTS) throw settings.error('host', `lists more than ${MOST_HOSTS} hosts`)
  const ports = settings.text('port')?.split(',') ?? ['']
  if (ports.length > 1 && ports.length !== hosts.length) {
    throw settings.error('port', 'must give one port, or one for each host')
  }
  const addresses = hosts.map((host, index) => {
    if (host.trim() === '') throw settings.error('host', 'has an empty place in its list')
    const address = checkedAddress(host, settings)
    const port = (ports[index] ?? (ports[0] as string)).trim()
    if (port !== '' && !(/^\d+$/.test(port) && Number(port) >= 1 && Number(port) <= 65_535)) {
      throw settings.error('port', 'must hold whole numbers from 1 to 65535')
    }
    return { ...address, port: address.port ?? (Number(port) || undefined) }
  })
  return addresses as [Address, ...Address[]]
}
