import { type Address, type ResolvedSettings, withPassword } from '@quern/core/extend'
import { addressOptions, KEEP_ALIVE_MS } from '../settings.js'
import { connected } from './client.js'
import type { Client, Mysql2 } from './driver-api.js'

const SECURE_TRANSPORT_REQUIRED = 3159
/** Character sets that utf8mb4 takes the place of, since it holds all that they do. */
const NARROWER = /^(utf-?8|utf8mb3|ascii|binary)(_|$)/i

/** Opens a client at one of the target's hosts, with or without TLS where the target leaves that to the server. */
export async function signIn(mysql2: Mysql2, resolved: ResolvedSettings, address: Address): Promise<Client> {
  const { options, withoutTls, withTls, hosts } = resolved
  const checksHost = (options.ssl as { readonly verifyIdentity?: boolean } | undefined)?.verifyIdentity === true
  const place = hosts && addressOptions(address, checksHost)
  const openWith = async (given: Record<string, unknown>): Promise<Client> =>
    connected(mysql2.createConnection(pinned({ ...(await withPassword(given)), ...place })))
  try {
    return await openWith(options)
  } catch (error) {
    const { code, errno } = error as { readonly code?: string; readonly errno?: number }
    if (withoutTls !== undefined && code === 'HANDSHAKE_NO_SSL_SUPPORT') return openWith(withoutTls)
    if (withTls !== undefined && errno === SECURE_TRANSPORT_REQUIRED) return openWith(withTls)
    throw error
  }
}

/** The options, less what would change results. */
function pinned({ charset, ...options }: Record<string, unknown>): object {
  const flags = [options.flags ?? []].flat().join().split(',').filter(Boolean)
  return {
    keepAliveInitialDelay: KEEP_ALIVE_MS,
    ...options,
    ...(charset !== undefined && !NARROWER.test(String(charset)) && { charset }),
    trace: false,
    disableEval: true,
    pipelining: false,
    flags: [...flags, '-LOCAL_FILES'],
  }
}
