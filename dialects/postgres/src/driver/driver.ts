import { isIP } from 'node:net'
import {
  type Connection,
  type Driver,
  type DriverSettings,
  HostChooser,
  missingDriver,
  type OpenAt,
  QuernError,
  type ResolvedSettings,
  withPassword,
} from '@quern/core/extend'
import { Descriptions } from '../rows/layouts.js'
import { addressOptions } from '../settings.js'
import { ByteChannel } from './byte-channel.js'
import { requestCancel } from './cancel.js'
import type { Channel } from './channel.js'
import { connectBound } from './channel-binding.js'
import { ClientChannel } from './client-channel.js'
import { PostgresConnection } from './connection.js'
import type { PgClient, PgPool } from './driver-api.js'
import { ending, explain } from './explain.js'
import type { Link } from './link.js'
import { Reported, STARTUP } from './reported.js'
import { ROLE_TESTS } from './roles.js'
import { StatementFacts } from './statement-facts.js'
import { type Schema, Statements } from './statements.js'
import { Wire } from './wire.js'

const CONNECT_TIMEOUT_MS = 10_000
/** How long a server may take to say goodbye. */
const CLOSE_MS = 1000
const SERVER_CLOSED = 'The server closed the connection.'
const SET_STARTUP = Object.entries(STARTUP)
  .map(([name, value]) => `set ${name} = '${value}'`)
  .join('; ')
const NO_TLS = 'The server does not support SSL connections'
/** How a server turns away a connection that its rules do not admit, such as one without TLS. */
const NOT_ALLOWED = '28000'
const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelayMillis: 30_000 }

/** What one database's connections share. */
class Shared {
  readonly descriptions = new Descriptions()
  readonly facts = new StatementFacts()
  readonly #schema: Schema = { epoch: 0 }
  readonly #settings: DriverSettings

  constructor(settings: DriverSettings) {
    this.#settings = settings
  }

  link(client: PgClient, channel: Channel, reported: Reported, owned: boolean): Link {
    const { descriptions, facts } = this
    const wire = new Wire(client, channel, this.#schema, reported, owned)
    wire.gathers = this.#settings.pipeline === true
    return { wire, statements: new Statements(wire, facts, this.#settings.prepare), descriptions, facts }
  }
}

/** Whether a value is a `pg.Pool`. */
export function isPool(value: unknown): value is PgPool {
  const pool = value as Partial<PgPool> | undefined
  return typeof pool?.connect === 'function' && typeof pool.totalCount === 'number'
}

/** A driver that opens its own clients. */
export function ownDriver({ options, withoutTls, withTls, hosts }: ResolvedSettings, settings: DriverSettings): Driver {
  const shared = new Shared(settings)
  const chooser = new HostChooser(hosts, ROLE_TESTS)
  const openAt: OpenAt = async (address, watch) => {
    // Among the driver's own options a password function is `pg`'s to call, with its argument.
    const openWith = async (given: Record<string, unknown>): Promise<Connection> =>
      openClient(
        hosts === undefined ? given : { ...(await withPassword(given)), ...addressOptions(address) },
        shared,
        watch,
      )
    try {
      return await openWith(options)
    } catch (error) {
      const { message, code, hadTls } = error as {
        readonly message: string
        readonly code?: string
        readonly hadTls?: boolean
      }
      if (withoutTls !== undefined && message === NO_TLS) return openWith(withoutTls)
      // PGSSLMODE or `pg.defaults` may have asked for a check, which a second try must not go without, or for no TLS.
      if (withTls === undefined || code !== NOT_ALLOWED || hadTls || process.env.PGSSLMODE) throw error
      return openWith(withTls).catch((second: Error) => Promise.reject(second.message === NO_TLS ? error : second))
    }
  }
  return {
    open: () => chooser.open(openAt),
    probe: chooser.probe,
    explain,
    pipelines: ({ sql, mode }) => mode === 'cached' && shared.facts.get(sql).ordinary,
  }
}

/** A driver on the caller's pool. Its clients stay as they are, so rows come through `pg`'s own parser. */
export function borrowingDriver(pool: PgPool, settings: DriverSettings): Driver {
  const shared = new Shared(settings)
  const known = new Map<PgClient, { readonly link: Link; forget(): void }>()
  const adopt = (client: PgClient): Link => {
    const channel = new ClientChannel(client, shared.descriptions)
    const link = shared.link(client, channel, new Reported(client.connection), false)
    const forget = (): void => {
      known.delete(client)
      channel.detach()
      link.wire.reported.detach()
      client.connection.stream.off('close', forget)
      link.wire.lose(new Error(SERVER_CLOSED))
    }
    client.connection.stream.on('close', forget)
    known.set(client, { link, forget })
    return link
  }
  const open = async (): Promise<Connection> => {
    if (pool.options?.pipeline) throw new QuernError('CONFIG', 'A pg.Pool with "pipeline" set is not supported.')
    const client = await pool.connect().catch((error: unknown) => {
      throw ending(error)
    })
    if (client.connection?.stream === undefined) {
      client.release()
      throw new QuernError('CONFIG', 'A pool of pg-native clients is not supported. Pass a plain pg.Pool.')
    }
    const reused = known.has(client)
    const link = known.get(client)?.link ?? adopt(client)
    const lose = (error: unknown): void => link.wire.lose(error)
    client.on('error', lose)
    const connection = new PostgresConnection(link, {
      reused,
      cancel: () => requestCancel(client, undefined),
      close(): void {
        client.release(!link.wire.alive)
        if (link.wire.alive) client.off('error', lose)
      },
      destroy: () => void client.connection.stream.destroy(),
    })
    // Whatever the pool's owner has set since Quern last had it stays.
    return reused && !connection.session.drifted ? connection : await prepared(connection, client, false)
  }
  const close = (): void => {
    for (const { forget } of known.values()) forget()
  }
  return { borrowed: true, maxConnections: pool.options?.max, open, explain, close }
}

async function loadClient(): Promise<new (config: object) => unknown> {
  try {
    return (await import('pg')).default.Client
  } catch (cause) {
    return missingDriver('pg')(cause)
  }
}

async function openClient(
  options: Record<string, unknown>,
  shared: Shared,
  watch: Parameters<OpenAt>[1],
): Promise<Connection> {
  const Client = await loadClient()
  const config = { connectionTimeoutMillis: CONNECT_TIMEOUT_MS, ...KEEP_ALIVE, ...options, pipeline: false }
  const client = new Client(config) as PgClient
  const channel = ByteChannel.attach(client.connection, shared.descriptions)
  const reported = new Reported(client.connection)
  checkAddress(client)
  // As start-up parameters, which a pooler carries from one of its servers to the next.
  const startup = client.getStartupConf?.bind(client)
  if (startup !== undefined) client.getStartupConf = () => ({ ...startup(), ...STARTUP })
  const destroy = (): void => void client.connection.stream.destroy()
  let link: Link | undefined
  client.on('error', (error: unknown) => {
    link?.wire.lose(error)
    destroy()
  })
  try {
    await (options.requireChannelBinding ? connectBound(client) : client.connect())
    if (startup === undefined) await client.query(SET_STARTUP)
  } catch (error) {
    destroy()
    throw Object.assign(ending(error) as object, { hadTls: Boolean(client.ssl) })
  }
  link = shared.link(client, channel ?? new ClientChannel(client, shared.descriptions), reported, true)
  const { wire } = link
  watch(config.connectionTimeoutMillis, destroy)
  client.connection.stream.once('close', () => wire.lose(new Error(SERVER_CLOSED)))
  const close = async (): Promise<void> => {
    if (!wire.alive) return destroy()
    const timer = setTimeout(destroy, CLOSE_MS)
    await client.end()
    clearTimeout(timer)
  }
  const cancel = (): Promise<void> => requestCancel(client, options.stream)
  return await prepared(new PostgresConnection(link, { reused: false, cancel, close, destroy }), client, true)
}

async function prepared(connection: PostgresConnection, client: PgClient, owned: boolean): Promise<Connection> {
  try {
    await connection.session.start(client.processID, owned)
    return connection
  } catch (error) {
    connection.destroy()
    await connection.close()
    throw error
  }
}

/** Some versions of `pg` tell TLS no host for an IP address, so Node would check the certificate against "localhost". */
function checkAddress(client: PgClient): void {
  if (!client.ssl || !isIP(client.host)) return
  // `pg` hides the key from a spread.
  const own = typeof client.ssl === 'object' ? Object.getOwnPropertyDescriptors(client.ssl) : {}
  client.ssl = client.connection.ssl = Object.defineProperties({ host: client.host }, own)
}
