import { setTimeout as sleep } from 'node:timers/promises'
import { configFromEnv, connect } from 'quern'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { startProxy } from '../faults/proxy.js'
import { startCountingProxy } from '../faults/round-trips.js'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'
import { useResponder } from '../support/tds/use-responder.js'

function open(target, options) {
  const db = connect(target, options)
  onTestFinished(() => db.close())
  return db
}

describeTargets(
  "a pool's connections",
  (t) => {
    t.schema('create table note (n integer)')
    const ID = `select ${t.pick({ postgres: 'pg_backend_pid()', default: 'connection_id()' })}`
    const idOf = (db) => db.executeScalar(ID)
    const counting = (target, pool) => {
      const counted = { opened: 0 }
      return Object.assign(counted, { db: open(target, { pool, onConnect: () => counted.opened++ }) })
    }

    it('end with their lifetime, but not under a transaction', async () => {
      const db = open(t.url, { pool: { max: 1, maxLifetimeMs: 300 } })
      const [first, last] = await db.transaction(async () => [await idOf(db), await sleep(350).then(() => idOf(db))])
      expect(last).toBe(first)
      expect(await idOf(db)).not.toBe(first)
    })

    it('end with their lifetime however busy they are', async () => {
      const db = open(t.url, { pool: { max: 1, maxLifetimeMs: 100, pipeline: true } })
      const ids = new Set()
      const caller = async () => {
        while (ids.size < 3) ids.add(await idOf(db))
      }
      await Promise.all([caller(), caller(), caller(), caller()])
      expect(ids.size).toBeGreaterThanOrEqual(3)
    })

    it('stay open up to Min Pool Size', async () => {
      const pool = counting(`${t.url}${t.url.includes('?') ? '&' : '?'}MinPoolSize=3`, { idleMs: 20 })
      await pool.db.ping()
      await vi.waitFor(() => expect(pool.opened).toBe(3), 10_000)
      await sleep(150)
      await Promise.all([1, 2, 3].map(() => pool.db.withConnection(() => sleep(20))))
      expect(pool.opened).toBe(3)
    })

    it('are replaced before a write is sent, if they died in silence while idle', async () => {
      await using proxy = await startProxy(t.url)
      const db = connect(proxy.url, { pool: { max: 3, checkAfterIdleMs: 100 } })
      await Promise.all([1, 2, 3].map(() => db.withConnection(() => sleep(50))))
      await sleep(150)
      const swallowed = []
      proxy.judge = (chunk) => (swallowed.length === 0 && swallowed.push(String(chunk)) ? 'silence' : 'pass')
      expect(await db.execute('insert into note values (@n)', { n: 1 })).toBe(1)
      expect(swallowed).toEqual([expect.stringContaining('read_only')])
      expect(await t.db.executeScalar('select count(*) from note')).toBe(1)
      await db.close()
    })

    it('go to the next host if one lets them in and then falls silent', async () => {
      await using proxy = await startProxy(t.url)
      let silenced = 0
      proxy.judge = (chunk) => (/set_config|sql_mode/.test(String(chunk)) && ++silenced ? 'silence' : 'pass')
      const hosts = [proxy.url, t.url].map((url) => new URL(url).host).join()
      const db = open({
        ...configFromEnv('DB', {}, { DB__URL: t.url }),
        host: hosts,
        port: undefined,
        connect_timeout: 2,
      })
      expect([await db.executeScalar('select 7'), silenced]).toEqual([7, 1])
    })

    it('report a failure to make up the minimum', async () => {
      const errors = []
      let opened = 0
      const onConnect = () => ++opened > 1 && Promise.reject(new Error('No more.'))
      await open(t.url, { pool: { min: 2 }, onConnect, onError: (error) => errors.push(error.message) }).ping()
      await vi.waitFor(() => expect(errors).toEqual(['No more.']), 10_000)
    })

    it('cost a round trip after lying idle, and none while busy', async () => {
      await using proxy = await startCountingProxy(t.url)
      const db = connect(proxy.url, { pool: { max: 1, checkAfterIdleMs: 500 } })
      const id = await idOf(db)
      expect(await proxy.count(() => idOf(db))).toBe(1)
      await sleep(550)
      expect(await proxy.count(async () => expect(await idOf(db)).toBe(id))).toBe(2)
      await db.close()
    })

    it('outlive a write in a read-only transaction', async () => {
      const db = open(t.url, { pool: { max: 1 } })
      const id = await idOf(db)
      await rejection(
        db.transaction(() => db.execute('insert into note values (2)'), { readOnly: true }),
        'DATABASE',
      )
      expect(await idOf(db)).toBe(id)
    })

    describe('with a password function', () => {
      const parts = (password) => ({ ...configFromEnv('DB', {}, { DB__URL: t.url }), password })

      it('each sign in with what it gives then, and so does the stopping of a statement', async () => {
        const user = `token_${Date.now()}`
        const accounts = t.is('mysql') ? [`${user}@'%'`, `${user}@'localhost'`] : [user]
        const each = (sql) => t.db.executeScript(accounts.map(sql).join(';'))
        const by = t.pick({ postgres: 'password', default: 'identified by' })
        let token = 'first'
        await each((account) => `create user ${account} ${by} '${token}'`)
        const extra = t.is('mysql') ? { database: undefined, allowPublicKeyRetrieval: true } : {}
        const db = connect({ ...parts(async () => token), user, ...extra })
        onTestFinished(() => db.close().then(() => each((account) => `drop user ${account}`)))
        const id = await idOf(db)
        token = 'second'
        await each((account) => `alter user ${account} ${by} '${token}'`)
        await rejection(
          db.query(`select ${t.is('mysql') ? 'sleep' : 'pg_sleep'}(50)`, {}, { timeoutMs: 200 }),
          'TIMEOUT',
        )
        const ids = await Promise.all([1, 2].map(() => db.withConnection(() => sleep(300).then(() => idOf(db)))))
        expect(ids).toContain(id)
        expect(new Set(ids).size).toBe(2)
      })

      it('fail with its reason', async () => {
        const failing = open(parts(() => Promise.reject(new Error('No credentials.'))))
        expect((await rejection(failing.ping(), 'CONNECTION')).message).toBe(
          'The password function failed. No credentials.',
        )
        expect((await rejection(open(parts(async () => ({ token: 'secret' }))).ping(), 'CONFIG')).message).toContain(
          'object',
        )
      })
    })
  },
  ['postgres', 'mysql'],
)

describe("a pool's connections to the TDS responder", () => {
  const wire = useResponder()

  it('sign in with what a password function gives', async () => {
    const { port, user, password } = wire.server.options
    const db = connect({
      dialect: 'mssql',
      host: '127.0.0.1',
      port,
      user,
      password: async () => password,
      encrypt: false,
    })
    await db.ping().finally(() => db.close())
    expect(wire.server.logins).toMatchObject([{ user, password }])
  })

  it('are replaced once the database refuses a write as read-only', async () => {
    wire.server.once('update', { error: { number: 3906, message: 'The database is read-only.' } })
    wire.server.once('Updateability', { columns: { n: 'int' }, rows: [[1]] })
    await rejection(wire.db.execute('update note set n = 1'), 'DATABASE')
    await wire.db.execute('update note set n = 1')
    expect(wire.server.logins).toHaveLength(2)
  })
})
