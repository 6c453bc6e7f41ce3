import {
  type Connection,
  type Driver,
  type DriverSettings,
  QuernError,
  type ResolvedSettings,
} from '@quern/core/extend'
import { Layouts } from '../rows/layouts.js'
import { canceller } from './cancel.js'
import { connected, end, loadDriver, refused } from './client.js'
import { Comparisons } from './comparisons.js'
import { MysqlConnection } from './connection.js'
import type { Client, Mysql2, Pool } from './driver-api.js'
import { explain } from './explain.js'
import { Link } from './link.js'

const FOUND_ROWS = 2
/** Character sets that utf8mb4 takes the place of, since it holds all that they do. */
const NARROWER = /^(utf-?8|utf8mb3|ascii|binary)(_|$)/i

/** What is kept of a connection of the caller's pool between its loans. */
interface Borrowed {
  readonly link: Link
  readonly comparisons: Comparisons
  cancel: (() => Promise<void>) | undefined
  loans: number
}

/** The callback pool that a value is or wraps. */
export function callbackPool(value: unknown): Pool | undefined {
  const pool = value as (Partial<Pool> & { readonly pool?: Pool }) | undefined
  return typeof pool?.getConnection === 'function' ? (pool.pool ?? (pool as Pool)) : undefined
}

/** A driver that opens its own connections. */
export function ownDriver({ options, withoutTls }: ResolvedSettings, { prepare }: DriverSettings): Driver {
  let layouts: Layouts | undefined
  const open = async (): Promise<Connection> => {
    const mysql2 = await loadDriver()
    layouts ??= new Layouts(mysql2.CharsetToEncoding)
    const client = await connected(mysql2.createConnection(pinned(options))).catch((error: unknown) => {
      if (withoutTls === undefined || (error as { code?: unknown }).code !== 'HANDSHAKE_NO_SSL_SUPPORT') throw error
      return connected(mysql2.createConnection(pinned(withoutTls)))
    })
    const link = new Link(client, layouts, prepare, true)
    const close = async (): Promise<void> => {
      if (link.alive) await end(client)
      link.lose(new Error('The connection has been closed.'))
    }
    try {
      checkSettings(client, layouts)
      await link.session.establish(collationOf(mysql2, client))
      const cancel = await canceller(mysql2, link)
      return new MysqlConnection(link, new Comparisons(link), { reused: false, cancel, close })
    } catch (error) {
      link.lose(error)
      throw error
    }
  }
  return { open, explain }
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
      const link = new Link(client, layouts, prepare && !resets, false)
      link.onLost = (): void => void known.delete(client)
      borrowed = { link, comparisons: new Comparisons(link), cancel: undefined, loans: 0 }
      known.set(client, borrowed)
    }
    const { link, comparisons } = borrowed
    try {
      // This also waits for what the owner has queued on a new connection, such as SET NAMES.
      if (borrowed.loans < (resets ? 2 : 1)) await link.session.inherit()
      checkSettings(client, layouts)
      borrowed.cancel ??= await canceller(mysql2, link)
    } catch (error) {
      client.release()
      throw error
    }
    const reused = borrowed.loans++ > 0 && !resets
    return new MysqlConnection(link, comparisons, { reused, cancel: borrowed.cancel, close: () => client.release() })
  }
  const close = (): void => {
    for (const { link } of known.values()) link.detach()
    known.clear()
  }
  return { borrowed: true, maxConnections: pool.config?.connectionLimit || undefined, open, explain, close }
}

/** The options, less what would change results. */
function pinned({ charset, ...options }: Record<string, unknown>): object {
  const flags = [options.flags ?? []].flat().join().split(',').filter(Boolean)
  return {
    ...options,
    ...(charset !== undefined && !NARROWER.test(String(charset)) && { charset }),
    trace: false,
    disableEval: true,
    pipelining: false,
    flags: [...flags, '-LOCAL_FILES'],
  }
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
