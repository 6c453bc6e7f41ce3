import { setTimeout } from 'node:timers/promises'
import sql from 'mssql'
import { connect, mssql } from 'quern'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { rejection, thrown } from '../support/failure.js'
import { Responder } from '../support/tds/responder.js'
import { useResponder } from '../support/tds/use-responder.js'

const wire = useResponder()

function open(...args: Parameters<typeof connect>) {
  const db = connect(...args)
  onTestFinished(() => db.close())
  return db
}

async function callersPool(options = {}) {
  const pool = new sql.ConnectionPool({
    ...wire.server.options,
    validateConnection: 'socket',
    pool: { max: 1, acquireTimeoutMillis: 3000 },
    options: { encrypt: false, ...options },
  })
  onTestFinished(() => pool.close())
  return pool.connect()
}

describe("Quern's own connections", () => {
  it('sign in from a URL or an ADO.NET string', async () => {
    const { port, user, password } = wire.server.options
    await open(wire.server.url).ping()
    const text = `Server=tcp:127.0.0.1,${port};Database="a;b";User Id=${user};Password=${password};Encrypt=no;Application Name=till`
    await open(text, { dialect: 'mssql' }).ping()
    expect(wire.server.logins).toMatchObject([
      { user, password, database: 'shop' },
      { user, password, database: 'a;b', appName: 'till' },
    ])
  })

  it('cost no round trip to acquire, and close with the database', async () => {
    await wire.db.query('select 2')
    await wire.db.query('select 3')
    expect(wire.server.statements).toEqual(['select 2', 'select 3'])
    expect(wire.server.logins).toHaveLength(1)
    await wire.db.close()
    await vi.waitUntil(() => wire.server.open === 0)
  })

  it('share nothing with another database', async () => {
    const other = await Responder.start()
    onTestFinished(() => other.close())
    await Promise.all([wire.db.query('select 2'), open(other.url).query('select 3')])
    expect([wire.server.statements, other.statements]).toEqual([['select 2'], ['select 3']])
  })

  it('keep to the pool size, and run onConnect once each', async () => {
    const db = wire.open({ pool: { max: 2 }, onConnect: (connection) => connection.execute('set lock_timeout 50') })
    await Promise.all(Array.from({ length: 10 }, () => db.query('select 2')))
    await vi.waitUntil(() => wire.server.requests.length === 12)
    expect(wire.server.logins).toHaveLength(2)
    expect(wire.server.requests.filter(({ sql }) => sql.startsWith('set'))).toMatchObject([
      { kind: 'batch' },
      { kind: 'batch' },
    ])
  })

  it("leave the caller's config as it was", async () => {
    const config = wire.server.options
    await open(mssql(config)).ping()
    expect(config).toEqual(wire.server.options)
  })

  it('are replaced when the server ends an idle one', async () => {
    let ended: Promise<unknown> | undefined
    const beforeConnect = (link: NodeJS.EventEmitter) => {
      ended = new Promise((resolve) => link.on('end', resolve))
    }
    const db = open(mssql({ ...wire.server.options, beforeConnect }))
    await db.ping()
    wire.server.cut()
    await ended
    await db.execute('exec a')
    expect(wire.server.last.connection).toBe(2)
  })

  it('report a refused login without the password', async () => {
    const error = await rejection(open(mssql({ ...wire.server.options, password: 'wrong-one' })).ping(), 'CONNECTION')
    expect(error.message).toBe("Login failed for user 'quern'.")
  })

  it('report a connection that ends before the login', async () => {
    const beforeConnect = (link: NodeJS.EventEmitter) =>
      link.on('debug', (text) => text.includes('SentPrelogin') && setImmediate(() => wire.server.cut()))
    await rejection(open(mssql({ ...wire.server.options, beforeConnect })).ping(), 'CONNECTION')
  })

  it('call an option that the driver refuses CONFIG', async () => {
    const config = { ...wire.server.options, options: { encrypt: false, packetSize: 'large' } }
    expect((await rejection(open(mssql(config)).ping(), 'CONFIG')).message).toContain('packetSize')
  })
})

describe("a caller's pool", () => {
  // Some versions of mssql check each connection that they lend.
  const sent = () => wire.server.statements.filter((text) => text !== 'SELECT 1;')

  it('lends a connection for a whole transaction, and is left open', async () => {
    const pool = await callersPool()
    const onConnect = vi.fn()
    const db = open(mssql({ pool }), { onConnect })
    await db.transaction(async (tx) => {
      await tx.execute('exec a')
      expect(pool.borrowed).toBe(1)
    })
    await db.execute('exec b')
    await db.close()
    await pool.request().batch('exec c')
    expect(sent()).toEqual(['begin transaction', 'exec a', 'commit', 'exec b', 'exec c'])
    expect(onConnect).toHaveBeenCalledOnce()
  })

  it("keeps its own options, which do not change Quern's results", async () => {
    vi.stubEnv('TZ', 'Asia/Tokyo')
    onTestFinished(() => void vi.unstubAllEnvs())
    const pool = await callersPool({ useUTC: false, camelCaseColumns: true })
    wire.server.on('select', { columns: { At: 'datetime2(3)' }, rows: [['2031-03-01 09:00:00']] })
    expect(await open(mssql({ pool })).query('select At from t')).toEqual([{ At: new Date('2031-03-01T09:00:00Z') }])
    expect((await pool.query('select At from t')).recordset[0]).toEqual({ at: new Date('2031-03-01T00:00:00Z') })
  })

  it("does not put its request timeout on Quern's calls", async () => {
    const pool = await callersPool({ requestTimeout: 1000 })
    wire.server.on('exec', () => setTimeout(1200, { count: 1 }))
    expect(await open(mssql({ pool })).execute('exec a')).toBe(1)
  })

  it('gets its own isolation level back', async () => {
    const pool = await callersPool({ connectionIsolationLevel: sql.ISOLATION_LEVEL.SNAPSHOT })
    await open(mssql({ pool })).transaction(async () => {}, { isolation: 'serializable' })
    expect(wire.server.last.sql).toBe('set transaction isolation level snapshot')
  })

  it('never gets back a lost connection, or one in a transaction', async () => {
    const db = open(mssql({ pool: await callersPool() }))
    wire.server.once('exec a', { cut: true }).once('exec b', { transaction: 'begin' })
    await rejection(db.execute('exec a'), 'COMMIT_UNKNOWN')
    await rejection(db.execute('exec b'), 'INVALID_STATEMENT')
    await db.execute('exec c')
    expect(wire.server.last).toMatchObject({ sql: 'exec c', transaction: 0 })
  })

  it('is POOL_TIMEOUT when its owner keeps it full', async () => {
    const pool = await callersPool()
    const own = await pool.acquire({})
    await rejection(open(mssql({ pool })).ping(), 'POOL_TIMEOUT')
    pool.release(own)
  })

  it('serves a query in the loop of a stream that holds its last connection', async () => {
    const db = open(mssql({ pool: await callersPool() }))
    wire.server.on('from t', { columns: { n: 'int' }, rows: Array(2500).fill([1]) })
    let seen = 0
    for await (const _ of db.stream('select n from t')) if (seen++ === 0) await db.execute('exec a')
    expect([seen, sent()]).toEqual([2500, ['select n from t', 'exec a']])
  })

  it('must be connected, awaited and passed as { pool }', async () => {
    const pool = new sql.ConnectionPool(wire.server.options)
    expect((await rejection(open(mssql({ pool })).ping(), 'CONNECTION')).message).toContain('connect()')
    thrown(() => mssql(pool), 'CONFIG')
    thrown(() => mssql({ pool: Promise.resolve(pool) }), 'CONFIG')
  })
})
