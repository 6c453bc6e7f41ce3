import { type Connection, type Driver, missingDriver, QuernError } from '@quern/core/extend'
import { loginConfig } from '../login.js'
import { Layouts } from '../rows/layouts.js'
import { MssqlConnection, type Shared } from './connection.js'
import type { Link, Mssql, Pool, Tedious } from './driver-api.js'
import { watchTokens } from './exchange.js'
import { explain } from './explain.js'
import { requireEncryption } from './require-encryption.js'
import { PROBE } from './roles.js'
import { StatementFacts } from './statements.js'
import { surviveUnreadableReplies } from './unreadable-reply.js'
import { WireTypes } from './wire-parameters.js'

const INSTALL = 'mssql tedious@19'
/** The size that `mssql` gives a pool whose config names none. */
const DEFAULT_POOL_MAX = 10

/** Opens connections of its own. `mssql` reads the config and signs in; its pool is never started. */
export function ownDriver(config: Readonly<Record<string, unknown>>): Driver {
  let shared: Shared | undefined
  return {
    explain,
    probe: PROBE,
    async open(): Promise<Connection> {
      const mssql = await loadMssql()
      shared ??= await share()
      let serverVersion = ''
      const pool = new mssql.ConnectionPool({
        ...(await loginConfig(config)),
        options: { ...(config.options as object | undefined) },
        beforeConnect(link: Link): void {
          requireEncryption(link)
          surviveUnreadableReplies(link)
          watchTokens(link, (token) => {
            if (token.name !== 'LOGINACK') return
            const { major, minor, buildNumHi = 0, buildNumLow = 0 } = token.progVersion
            serverVersion = `${major}.${minor}.${buildNumHi * 256 + buildNumLow}`
          })
          if (typeof config.beforeConnect === 'function') config.beforeConnect(link)
        },
      })
      pool.on('error', ignore)
      const link = await pool._poolCreate()
      return new MssqlConnection(link, shared, { serverVersion, reused: false, release: () => link.close() })
    },
  }
}

/** Borrows connections from the caller's pool. */
export function borrowingDriver(pool: Pool): Driver {
  const seen = new WeakSet<Link>()
  let shared: Shared | undefined
  pool.on('error', ignore)
  return {
    explain,
    borrowed: true,
    maxConnections: pool.config?.pool?.max || DEFAULT_POOL_MAX,
    async open(): Promise<Connection> {
      shared ??= await share()
      if (pool.connecting) await pool.connect()
      if (!pool.connected) {
        throw new QuernError('CONNECTION', 'The pool given to mssql() is not connected. Call its connect() first.')
      }
      const link = await pool.acquire(seen)
      if (typeof link.debug?.token !== 'function') {
        pool.release(link)
        throw new QuernError('CONFIG', "The pool given to mssql() must come from 'mssql', not 'mssql/msnodesqlv8'.")
      }
      const reused = seen.has(link)
      if (!reused) surviveUnreadableReplies(link)
      seen.add(link)
      return new MssqlConnection(link, shared, { serverVersion: '', reused, release: () => pool.release(link) })
    },
    close: (): void => pool.off('error', ignore),
  }
}

async function loadMssql(): Promise<Mssql> {
  try {
    return (await import('mssql')).default as unknown as Mssql
  } catch (cause) {
    return missingDriver('mssql', INSTALL)(cause)
  }
}

async function loadTedious(): Promise<Tedious> {
  try {
    return (await import('tedious')) as unknown as Tedious
  } catch (cause) {
    return missingDriver('tedious', INSTALL)(cause)
  }
}

async function share(): Promise<Shared> {
  const tedious = await loadTedious()
  return { tedious, types: new WireTypes(tedious), layouts: new Layouts(), facts: new StatementFacts() }
}

/** A pool repeats its connections' errors, and would throw with no listener. The call that they hit reports them. */
function ignore(): void {}
