import { randomBytes } from 'node:crypto'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import pg from 'pg'
import { connect, type Database, postgres } from 'quern'

/** The options of `connect`. */
export type OpenOptions = NonNullable<Parameters<typeof connect>[1]>

/** A new, empty database. */
export interface Store {
  /** What `connect` takes to reach it. */
  readonly url: string
  open(options?: OpenOptions): Database
  /** Deletes it, once every Database on it is closed. */
  drop(): Promise<void>
}

/** A SQLite file, so that several Databases can share it. */
export async function createSqliteStore(): Promise<Store> {
  const directory = await mkdtemp(join(tmpdir(), 'quern-sqlite-'))
  const url = `sqlite:${join(directory, 'test.db')}`
  return {
    url,
    open: (options) => connect(url, options),
    drop: () => rm(directory, { recursive: true, force: true }),
  }
}

async function administer(serverUrl: string, sql: string): Promise<void> {
  const admin = connect(serverUrl)
  try {
    await admin.executeScript(sql)
  } finally {
    await admin.close()
  }
}

/** The clauses that follow a database's name. `alter` goes in an ALTER DATABASE just before the DROP. */
export interface StoreClauses {
  readonly create?: string
  readonly alter?: string
  readonly drop?: string
}

/** A database of its own on a server. */
export async function createServerStore(
  serverUrl: string,
  { create = '', alter, drop = '' }: StoreClauses = {},
): Promise<Store> {
  const name = `quern_test_${randomBytes(6).toString('hex')}`
  await administer(serverUrl, `create database ${name} ${create}`)
  const url = Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href
  return {
    url,
    open: (options) => connect(url, options),
    drop: () =>
      administer(serverUrl, `${alter ? `alter database ${name} ${alter};` : ''} drop database ${name} ${drop}`),
  }
}

/** The same PostgreSQL database, reached through pools that the caller owns. */
export function throughCallersPool(store: Store): Store {
  const pools: pg.Pool[] = []
  return {
    url: store.url,
    open({ pool: limits, ...options } = {}): Database {
      const pool = new pg.Pool({
        connectionString: store.url,
        max: limits?.max,
        connectionTimeoutMillis: limits?.acquireTimeoutMs,
      })
      // A pool's owner must listen, or a connection that ends while idle ends the process.
      pool.on('error', () => {})
      pools.push(pool)
      return connect(postgres({ pool }), options)
    },
    async drop(): Promise<void> {
      await Promise.all(pools.map((pool) => pool.end()))
      await store.drop()
    },
  }
}

/** The same PostgreSQL database, with callers sharing connections. */
export function pipelined(store: Store): Store {
  return { ...store, open: (options) => store.open({ ...options, pool: { pipeline: true, ...options?.pool } }) }
}
