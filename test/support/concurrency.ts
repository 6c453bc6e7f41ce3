import type { Connection, Source } from '@quern/core/extend'
import { type Database, mssql, mysql, postgres, type Queryable, sqlite } from 'quern'
import { onTestFinished, vi } from 'vitest'
import type { Flavour, TestDatabase } from './targets.js'

/** The flavours that run on a server, with a pool and statements that can be interrupted. */
export const SERVERS: readonly Flavour[] = ['postgres', 'mysql', 'mssql']

/** A pool in which each call gets the connection that the last one left. */
export const ONE = { pool: { max: 1 } }

/** A promise that the test resolves, to put concurrent steps in a known order. */
export function gate(): { readonly opened: Promise<void>; open(): void } {
  let open = (): void => {}
  const opened = new Promise<void>((resolve) => {
    open = resolve
  })
  return { opened, open }
}

/** Gives a function that resolves once it has been called `count` times. */
export function meeting(count: number): () => Promise<void> {
  const all = gate()
  let arrived = 0
  return () => {
    if (++arrived === count) all.open()
    return all.opened
  }
}

/** Waits until a condition holds. */
export async function until(condition: () => unknown): Promise<void> {
  await vi.waitUntil(condition, { timeout: 40_000, interval: 10 })
}

/** Connects a Database whose `acquireTimeoutMs` is short, which a busy machine may not manage at the first try. */
export function warm(db: Database): Promise<void> {
  return vi.waitFor(() => db.ping(), { timeout: 40_000 })
}

/** Declares the table `mark`, emptied before each test, and gives the means to write and read it. */
export function marks(t: TestDatabase): {
  put(db: Queryable, id: number): Promise<number>
  ids(db?: Queryable): Promise<number[]>
} {
  t.schema('create table mark (id integer primary key, n integer default 0 not null)')
  t.seed('delete from mark')
  return {
    put: (db, id) => db.execute('insert into mark (id) values (@id)', { id }),
    ids: async (db = t.db) => (await db.query<{ id: number }>('select id from mark order by id')).map(({ id }) => id),
  }
}

/** Declares the table `digit`, and gives a SELECT of the numbers `n` below a power of ten, in no set order. */
export function numbers(t: TestDatabase): (digits: number) => string {
  t.schema('create table digit (d integer); insert into digit values (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)')
  return (digits) => {
    const places = Array.from({ length: digits }, (_, place) => place)
    const sum = places.map((place) => `d${place}.d * ${10 ** place}`).join(' + ')
    // MySQL would otherwise build all but the last step of the join before it gave a row.
    const hint = t.is('mysql') ? '/*+ no_bnl() */ ' : ''
    return `select ${hint}${sum} as n from ${places.map((place) => `digit d${place}`).join(' cross join ')}`
  }
}

/** A statement that takes ten minutes. */
export function endless(t: TestDatabase): string {
  return t.pick({ postgres: 'select pg_sleep(600)', mssql: "waitfor delay '00:10:00'", default: 'select sleep(600)' })
}

/** The server's number for the connection that serves `db`. */
export async function sessionOf(t: TestDatabase, db: Queryable): Promise<number> {
  const id = t.pick({ postgres: 'pg_backend_pid()', mssql: '@@spid', default: 'connection_id()' })
  return Number(await db.executeScalar(`select ${id} as id`))
}

/** The other connections to the suite's database, each with the statement that it is running, or ''. */
export function sessions(t: TestDatabase): Promise<{ id: number; running: string }[]> {
  const sql = t.pick({
    postgres: `select pid as id, case state when 'active' then query else '' end as running from pg_stat_activity
      where datname = current_database() and pid <> pg_backend_pid() and backend_type = 'client backend'`,
    mssql: `select s.session_id as id, coalesce(q.text, '') as running from sys.dm_exec_sessions s
      left join sys.dm_exec_requests r on r.session_id = s.session_id outer apply sys.dm_exec_sql_text(r.sql_handle) q
      where s.database_id = db_id() and s.is_user_process = 1 and s.session_id <> @@spid`,
    default: `select id, coalesce(info, '') as running from information_schema.processlist
      where db = database() and id <> connection_id()`,
  })
  return t.db.outside(() => t.db.query(sql))
}

/** Whether the server is running a statement that holds this text. */
export async function isRunning(t: TestDatabase, text: string): Promise<boolean> {
  return (await sessions(t)).some(({ running }) => running.includes(text))
}

/** Whether the server still has this connection. */
export async function isConnected(t: TestDatabase, session: number): Promise<boolean> {
  return (await sessions(t)).some(({ id }) => id === session)
}

/** Has the server end one of the suite's connections, and waits until it is gone. */
export async function kill(t: TestDatabase, session: number): Promise<void> {
  const sql = t.is('postgres') ? `select pg_terminate_backend(${session})` : `kill ${session}`
  // SQL Server gives a freed number to the next login at once, so there the login's time tells them apart.
  const loginTime = 'select convert(varchar(30), login_time, 126) from sys.dm_exec_sessions where session_id = @session'
  const trace = (): Promise<unknown> =>
    t.is('mssql') ? t.db.outside(() => t.db.executeScalar(loginTime, { session })) : isConnected(t, session)
  const before = await trace()
  await t.db.outside(() => t.db.executeScript(sql))
  await until(async () => (await trace()) !== before)
}

/** The suite's database through its real driver, with each new connection shown to `tap` first. */
export function tapped(t: TestDatabase, tap: (connection: Connection) => void): Source {
  const source = { postgres, mysql, sqlite, mssql }[t.flavour](t.url)
  return {
    ...source,
    createDriver(settings) {
      const driver = source.createDriver(settings)
      const open = driver.open.bind(driver)
      return Object.assign(driver, {
        async open() {
          const connection = await open()
          tap(connection)
          return connection
        },
      })
    },
  }
}

/** The process warnings emitted during the running test. */
export function warnings(): Error[] {
  const seen: Error[] = []
  const note = (warning: Error): number => seen.push(warning)
  process.on('warning', note)
  onTestFinished(() => void process.off('warning', note))
  return seen
}
