import {
  type Connection,
  CountingSink,
  type Driver,
  type DriverSettings,
  missingDriver,
  QuernError,
  type ResolvedSettings,
} from '@quern/core/extend'
import { Layouts } from '../rows/layouts.js'
import { MysqlConnection } from './connection.js'
import type { Client, Mysql2, Pool } from './driver-api.js'
import { explain } from './explain.js'
import { errnoOf, Link } from './link.js'

/** How long a server may take to say goodbye, and to take a KILL. */
const CLOSE_MS = 1000
const KILL_MS = 10_000
const UNKNOWN_THREAD = 1094
const FOUND_ROWS = 2
/** The scanner reads backslashes as escapes, and a slow reader of a stream is not to be cut off after a minute. */
const SESSION = `set time_zone = '+00:00', autocommit = 1, net_write_timeout = 86400,
  sql_mode = trim(both ',' from replace(concat(',', @@sql_mode, ','), ',NO_BACKSLASH_ESCAPES,', ','))`

/** The callback pool that a value is or wraps. */
export function callbackPool(value: unknown): Pool | undefined {
  const pool = value as (Partial<Pool> & { readonly pool?: Pool }) | undefined
  return typeof pool?.getConnection === 'function' ? (pool.pool ?? (pool as Pool)) : undefined
}

/** A driver that opens its own connections. */
export function ownDriver({ options, withoutTls }: ResolvedSettings, { prepare }: DriverSettings): Driver {
  let layouts: Layouts | undefined
  const open = async (): Promise<Connection> => {
    const mysql2 = await load()
    layouts ??= new Layouts(mysql2.CharsetToEncoding)
    const client = await connected(mysql2.createConnection(pinned(options))).catch((error: unknown) => {
      if (withoutTls === undefined || (error as { code?: unknown }).code !== 'HANDSHAKE_NO_SSL_SUPPORT') throw error
      return connected(mysql2.createConnection(pinned(withoutTls)))
    })
    const link = new Link(client, layouts, prepare, true)
    try {
      checkSettings(client, layouts)
      await link.run({ sql: SESSION, values: [], mode: 'plain', writes: false }, new CountingSink())
    } catch (error) {
      link.lose(error)
      throw error
    }
    const close = async (): Promise<void> => {
      if (link.alive) await end(client)
      link.lose(new Error('The connection has been closed.'))
    }
    return new MysqlConnection(link, { reused: false, cancel: () => killQuery(mysql2, client), close })
  }
  return { open, explain }
}

/** A driver on the caller's pool, whose connections keep their own session settings. */
export function borrowingDriver(pool: Pool, { prepare }: DriverSettings): Driver {
  const links = new Map<Client, Link>()
  let mysql2: Mysql2 | undefined
  let layouts: Layouts | undefined
  const open = async (): Promise<Connection> => {
    mysql2 ??= await load()
    layouts ??= new Layouts(mysql2.CharsetToEncoding)
    const client = await new Promise<Client & { release(): void }>((resolve, reject) => {
      pool.getConnection((error, borrowed) => (error ? reject(refused(error)) : resolve(borrowed)))
    })
    const known = links.get(client)
    try {
      if (known === undefined) await settled(client)
      checkSettings(client, layouts)
    } catch (error) {
      client.release()
      throw error
    }
    // A pool that resets its connections drops their prepared statements.
    const resets = pool.config?.resetOnRelease === true
    const link = known ?? new Link(client, layouts, prepare && !resets, false)
    if (known === undefined) {
      links.set(client, link)
      link.onLost = (): void => void links.delete(client)
    }
    const cancel = (): Promise<void> => killQuery(mysql2 as Mysql2, client)
    return new MysqlConnection(link, { reused: known !== undefined && !resets, cancel, close: () => client.release() })
  }
  const close = (): void => {
    for (const link of links.values()) link.detach()
    links.clear()
  }
  return { borrowed: true, maxConnections: pool.config?.connectionLimit || undefined, open, explain, close }
}

/** Waits for what the pool's owner has queued on a new connection, such as SET NAMES. */
function settled(client: Client): Promise<void> {
  return new Promise((resolve, reject) => client.query('do 0', (error) => (error ? reject(refused(error)) : resolve())))
}

async function load(): Promise<Mysql2> {
  return (await import('mysql2').catch(missingDriver('mysql2'))).default as unknown as Mysql2
}

/** The options, less what would change results. */
function pinned(options: Record<string, unknown>): object {
  const flags = [options.flags ?? []].flat().join().split(',').filter(Boolean)
  return { ...options, trace: false, disableEval: true, pipelining: false, flags: [...flags, '-LOCAL_FILES'] }
}

function checkSettings({ config }: Client, layouts: Layouts): void {
  let fault: string | undefined
  if (!layouts.isUtf8(config.charsetNumber)) fault = 'a "charset" other than utf8mb4 would lose characters'
  if ((config.clientFlags & FOUND_ROWS) === 0) fault = 'without the flag FOUND_ROWS, rows matched cannot be counted'
  if (fault !== undefined) throw new QuernError('CONFIG', `These mysql2 options cannot be used: ${fault}.`)
}

function connected(client: Client): Promise<Client> {
  client.on('error', () => undefined)
  return new Promise((resolve, reject) => {
    client.connect((error) => {
      if (!error) return resolve(client)
      client.stream.destroy()
      reject(refused(error))
    })
  })
}

/** Whatever keeps a connection from opening is a failure to connect. */
function refused(error: Error): Error {
  return Object.assign(error, { fatal: true })
}

async function end(client: Client): Promise<void> {
  const { stream } = client
  const timer = setTimeout(() => stream.destroy(), CLOSE_MS)
  client.end(() => undefined)
  if (!stream.closed) await new Promise((resolve) => stream.once('close', resolve))
  clearTimeout(timer)
}

/** Stops a client's statement from a connection of its own, which does not wait for a pool. */
async function killQuery(mysql2: Mysql2, client: Client): Promise<void> {
  const config = Object.assign(Object.create(Object.getPrototypeOf(client.config)), client.config)
  const other = await connected(new mysql2.Connection({ config }))
  other.stream.setTimeout(KILL_MS, () => other.stream.destroy())
  try {
    await new Promise<void>((resolve, reject) => {
      other.query(`kill query ${client.threadId}`, (error) =>
        error && errnoOf(error) !== UNKNOWN_THREAD ? reject(error) : resolve(),
      )
    })
  } finally {
    await end(other)
  }
}
