import { withPassword } from '@quern/core/extend'
import { connected, end } from './client.js'
import type { Client, Mysql2 } from './driver-api.js'
import { errnoOf } from './explain.js'
import type { Link } from './link.js'

const KILL_MS = 10_000
const UNKNOWN_THREAD = 1094
/** One address may lead to several servers in turn. */
const MOST_TRIES = 4
/** The upper bits of a short UUID are the time at which the server started. */
const IDENTITY = 'hex(concat_ws(0, @@hostname, @@port, @@server_id, @@datadir, uuid_short() >> 24))'

/** The server behind a link. */
export interface Peer {
  /** False where something between them answers in its own name, as a proxy does. */
  readonly direct: boolean
  /** Stops the link's statement or session, from a connection of its own that does not wait for a pool. */
  kill(what: 'query' | 'connection'): Promise<void>
}

/** Asks a new link who its server is. A `password` that is a function is called again for a kill. */
export async function peerOf(mysql2: Mysql2, link: Link, password?: unknown): Promise<Peer> {
  const { client } = link
  const asking = link.ask(`select ${IDENTITY}, connection_id(), @@version limit 1`)
  const [[server, id, version] = []] = await asking.catch((error: unknown) => {
    if (!link.alive) throw error
    // A server that only speaks the protocol may not know these names. Its statements are stopped by a cut.
    return []
  })
  return {
    direct: id === String(client.threadId) && client._handshakePacket.serverVersion.endsWith(String(version)),
    async kill(what): Promise<void> {
      const login = typeof password === 'function' ? await withPassword({ password }) : {}
      for (let tries = 0; tries < MOST_TRIES && server != null; tries++) {
        if (await killAt(mysql2, client, login, server, what)) return
      }
      throw new Error('The server that runs the statement could not be reached.')
    },
  }
}

/** False if it reached another server, where the same number is a stranger's connection. */
async function killAt(mysql2: Mysql2, client: Client, login: object, server: string, what: string): Promise<boolean> {
  const config = Object.assign(Object.create(Object.getPrototypeOf(client.config)), client.config, login)
  const other = await connected(new mysql2.Connection({ config }))
  other.stream.setTimeout(KILL_MS, () => other.stream.destroy())
  const ask = (sql: string): Promise<unknown> =>
    new Promise((resolve, reject) => {
      other.query({ sql, rowsAsArray: true, nestTables: false, typeCast: false }, (error, rows) =>
        error && errnoOf(error) !== UNKNOWN_THREAD ? reject(error) : resolve(rows),
      )
    })
  try {
    if (String(await ask(`select ${IDENTITY} limit 1`)) !== server) return false
    await ask(`kill ${what} ${client.threadId}`)
    return true
  } finally {
    await end(other)
  }
}
