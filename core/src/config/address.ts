import { isIPv6 } from 'node:net'
import type { Settings } from './settings.js'

/** Where a server listens. `host` is a name, an IP address without brackets, or a path that starts with `/`. */
export interface Address {
  readonly host?: string | undefined
  readonly port?: number | undefined
  /** What follows a backslash, as in `host\instance`. */
  readonly instance?: string | undefined
}

const ADDRESS = /^(?:\[([^\]]+)\]|([\p{L}\p{N}_.-]*|\(local\)))(?:\\([\p{L}\p{N}_$#-]+))?(?: *[,:] *(\d+)|:)?$/iu

/** Splits `host`, `tcp:host,port`, `host:port`, `host\instance`, `[::1]:port` or a path; `undefined` if it is none. */
export function parseAddress(text: string): Address | undefined {
  const address = text.trim().replace(/^tcp:(?:\/\/)?(?!\d+$)/i, '')
  if (address.startsWith('/')) {
    const [, path, port] = /^(.*?)(?::(\d+))?$/s.exec(address) as RegExpExecArray
    return { host: path, port: port === undefined ? undefined : Number(port) }
  }
  const bare = address.split(',')[0] as string
  const match = ADDRESS.exec(isIPv6(bare) ? `[${bare}]${address.slice(bare.length)}` : address)
  if (match === null) return undefined
  const [, bracketed, name, instance, port] = match
  if (bracketed !== undefined && !isIPv6(bracketed)) return undefined
  const host = bracketed ?? (/^(?:\.|\(local\))$/i.test(name as string) ? 'localhost' : name || undefined)
  return { host, instance, port: port === undefined ? undefined : Number(port) }
}

/** Parses an address that stands in the setting `host`, or throws. */
export function checkedAddress(text: string, settings: Settings): Address {
  const address = parseAddress(text)
  if (address === undefined) {
    throw settings.error(
      'host',
      'must be one host name, IP address or socket path, with at most a numeric port. ' +
        'In a URL, percent-encode the user name and password',
    )
  }
  if (address.port !== undefined && (address.port < 1 || address.port > 65_535)) {
    throw settings.error('host', 'has a port that is not from 1 to 65535')
  }
  return address
}

/** Reads the `host`, `port` and `socket` settings. A socket replaces the host. */
export function readAddress(settings: Settings): Address {
  const address = checkedAddress(settings.text('host') ?? '', settings)
  const port = settings.integer('port', 1, 65_535) ?? address.port
  if (address.port !== undefined && port !== address.port) {
    throw settings.error('port', 'differs from the port given with the host. Keep one')
  }
  // Prisma puts the path in brackets.
  const socket = settings.text('socket')?.replace(/^\((.*)\)$/s, '$1')
  if (socket?.startsWith('/') === false) throw settings.error('socket', 'must be a path that starts with /')
  return { host: socket ?? address.host, port, instance: address.instance }
}
