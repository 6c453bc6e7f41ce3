import {
  type Connection,
  type Driver,
  type DriverSettings,
  HostChooser,
  type OpenAt,
  QuernError,
  type ResolvedSettings,
} from '@quern/core/extend'
import { Layouts } from '../rows/layouts.js'
import { type Peer, peerOf } from './cancel.js'
import { end, loadDriver, refused } from './client.js'
import { MysqlConnection } from './connection.js'
import type { Client, Mysql2, Pool } from './driver-api.js'
import { explain } from './explain.js'
import { Link } from './link.js'
import { ROLE_TESTS } from './roles.js'
import { signIn } from './sign-in.js'
import { type State, stateOf } from './state.js'

const FOUND_ROWS = 2
/** The default of `mysql2`. */
const CONNECT_TIMEOUT_MS = 10_000

/** What is kept of a connection of the caller's pool between its loans. */
interface Borrowed {
  readonly state: State
  peer: Peer | undefined
  loans: number
}

/** The callback pool that a value is or wraps. */
export function callbackPool(value: unknown): Pool | undefined {
  const pool = value as (Partial<Pool> & { readonly pool?: Pool }) | undefined
  return typeof pool?.getConnection === 'function' ? (pool.pool ?? (pool as Pool)) : undefined
}

/** A driver that opens its own connections. */
export function ownDriver(resolved: ResolvedSettings, { prepare }: DriverSettings): Driver {
  const { options, hosts } = resolved
  const chooser = new HostChooser(hosts, ROLE_TESTS)
  let layouts: Layouts | undefined
  const openAt: OpenAt = async (address, watch) => {
    const mysql2 = await loadDriver()
    layouts ??= new Layouts(mysql2.CharsetToEncoding)
    const client = await signIn(mysql2, resolved, address)
    const link = new Link(client, layouts, true)
    watch(Number(options.connectTimeout ?? CONNECT_TIMEOUT_MS), () => client.stream.destroy())
    const state = stateOf(link, prepare)
    const close = async (): Promise<void> => {
      if (link.alive) await end(client)
      link.lose(new Error('The connection has been closed.'))
    }
    try {
      checkSettings(client, layouts)
      await state.session.establish(collationOf(mysql2, client), (options.database as string | undefined) || undefined)
      const peer = await peerOf(mysql2, link, options.password)
      // `prepare: false` is what a pooler asks for. Compressed packets are numbered otherwise.
      link.pipelines = prepare && peer.direct && !client.config.compress
      link.kill = (): Promise<void> => peer.kill('connection')
      return new MysqlConnection(state, { reused: false, cancel: () => peer.kill('query'), close })
    } catch (error) {
      link.lose(error)
      throw error
    }
  }
  return { open: () => chooser.open(openAt), probe: chooser.probe, explain }
}

/** A driver on the caller's pool, whose connections keep their own session settings. */
export function borrowingDriver(pool: Pool, { prepare }: DriverSettings): Driver {
  const known = new Map<Client, Borrowed>()
  let mysql2: Mysql2 | undefined
  let layouts: Layouts | undefined
  const open = async (): Promise<Connection> => {
    mysql2 ??= await loadDriver()
    layouts ??= new Layouts(mysql2.CharsetToEncoding)
    const client = await new Promise<Client & { release(): void }>((resolve, reject) => {
      pool.getConnection((error, lent) => (error ? reject(refused(error)) : resolve(lent)))
    })
    // A pool that resets its connections drops their prepared statements, and the settings that they began with.
    const resets = pool.config?.resetOnRelease === true
    let borrowed = known.get(client)
    if (borrowed === undefined) {
      const link = new Link(client, layouts, false)
      link.onLost = (): void => void known.delete(client)
      borrowed = { state: stateOf(link, prepare && !resets), peer: undefined, loans: 0 }
      known.set(client, borrowed)
    }
    const { state } = borrowed
    try {
      // This also waits for what the owner has queued on a new connection, such as SET NAMES.
      if (borrowed.loans < (resets ? 2 : 1)) await state.session.inherit()
      checkSettings(client, layouts)
      borrowed.peer ??= await peerOf(mysql2, state.link)
    } catch (error) {
      client.release()
      throw error
    }
    const reused = borrowed.loans++ > 0 && !resets
    const { peer } = borrowed
    return new MysqlConnection(state, { reused, cancel: () => peer.kill('query'), close: () => client.release() })
  }
  const close = (): void => {
    for (const { state } of known.values()) {
      state.executor.clear()
      state.link.detach()
    }
    known.clear()
  }
  return { borrowed: true, maxConnections: pool.config?.connectionLimit || undefined, open, explain, close }
}

/** The collation that a client asked for as it logged in. */
function collationOf({ Charsets }: Mysql2, { config }: Client): string {
  const name = Object.keys(Charsets).find((key) => key.startsWith('UTF8MB4_') && Charsets[key] === config.charsetNumber)
  return name?.toLowerCase() ?? 'utf8mb4_unicode_ci'
}

function checkSettings({ config }: Client, layouts: Layouts): void {
  let fault: string | undefined
  if (!layouts.isUtf8(config.charsetNumber)) fault = 'a "charset" other than utf8mb4 would lose characters'
  if ((config.clientFlags & FOUND_ROWS) === 0) fault = 'without the flag FOUND_ROWS, rows matched cannot be counted'
  if (fault !== undefined) throw new QuernError('CONFIG', `These mysql2 options cannot be used: ${fault}.`)
}
