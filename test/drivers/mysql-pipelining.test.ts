import { connect, createTenants } from 'quern'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { startProxy } from '../faults/proxy.js'
import { gate, isRunning, ONE, until } from '../support/concurrency.js'
import { rejection } from '../support/failure.js'
import { findMysql, startMysql } from '../support/servers.js'
import { describeTargets, targets } from '../support/targets.js'

const BUMP = 'update item set n = n + 1 where id = @id'
const idsOf = (...ids) => ids.map((id) => ({ id }))

describeTargets(
  'requests that are sent together',
  (t) => {
    t.schema('create table item (id integer primary key, n integer default 0, body longtext)')
    t.seed('delete from item; insert into item (id) values (1), (2), (3), (4), (5), (6), (7), (8), (9)')
    const bumped = async () => (await t.db.query('select id from item where n > 0 order by id')).map(({ id }) => id)
    const warmed = async (url = t.url) => {
      const db = connect(url, ONE)
      onTestFinished(() => db.close())
      await db.execute(BUMP, { id: 0 })
      return db
    }

    it.each([
      ['begin', {}],
      ['start transaction', {}],
      ['start transaction', { isolation: 'serializable' }],
      ['set transaction', { isolation: 'serializable' }],
    ])('store nothing if "%s" fails, with %o', async (text, options) => {
      const proxy = await startProxy(t.url)
      onTestFinished(() => proxy[Symbol.asyncDispose]())
      const db = await warmed(proxy.url)
      proxy.judge = (chunk, from) => {
        if (from === 'client' && chunk.includes(text)) chunk.write('x', chunk.indexOf(text))
        return 'pass'
      }
      await expect(db.transaction(() => db.execute(BUMP, { id: 1 }), options)).rejects.toThrow(/SQL syntax/)
      // Waits for the row's lock, and so for the server to end that transaction.
      await t.db.execute('update item set body = null where id = 1')
      expect(await bumped()).toEqual([])
    })

    it.each([
      ['alone', (db, list) => db.execute(BUMP, list)],
      ['in a transaction', (db, list) => db.transaction(() => db.execute(BUMP, list))],
      [
        'in a savepoint',
        (db, list) =>
          db.transaction(async () => {
            const error = await db.transaction(() => db.execute(BUMP, list)).catch((error) => error)
            await rejection(db.execute(BUMP, { id: 4 }), 'TRANSACTION_ABORTED')
            throw error
          }),
      ],
    ])('store no row of a list behind a deadlock, %s', async (_title, run) => {
      const [db, other, locked] = [await warmed(), t.open(ONE), gate()]
      const winner = other.transaction(async () => {
        // The server ends the transaction that has written less.
        await other.execute("update item set body = 'x' where id = @id", idsOf(2, 5, 6, 7, 8, 9))
        locked.open()
        await until(() => isRunning(t, 'n = n + 1'))
        await until(
          async () => (await t.db.query('select id from item where id = 1 for update skip locked')).length === 0,
        )
        await other.execute("update item set body = 'x' where id = 1")
      })
      await locked.opened
      await Promise.all([rejection(run(db, idsOf(1, 2, 3, 4)), 'DEADLOCK'), winner])
      expect(await bumped()).toEqual([])
      await db.execute(BUMP, { id: 3 })
      expect(await bumped()).toEqual([3])
    })

    it('leave no row of a list waiting for a lock once its time is up', async () => {
      const db = await warmed()
      const holder = await t.open(ONE).begin()
      onTestFinished(() => holder.rollback())
      await holder.execute("update item set body = 'x' where id > 1")
      const list = idsOf(1, ...Array(200).fill(2))
      await rejection(db.execute(BUMP, list, { timeoutMs: 200 }), 'TIMEOUT')
      await t.db.execute("update item set body = 'y' where id = 1", {}, { timeoutMs: 20_000 })
      expect([await bumped(), await isRunning(t, 'n = n + 1')]).toEqual([[], false])
    })

    it('go on after a list that fails in a savepoint, and commit by themselves afterwards', async () => {
      const db = await warmed()
      const add = (...ids) => db.execute('insert into item (id, n) values (@id, 1)', idsOf(...ids))
      await db.transaction(async () => {
        await add(10, 11, 12)
        await rejection(
          db.transaction(() => add(13, 1, 14)),
          'UNIQUE_VIOLATION',
        )
        await add(15, 16)
      })
      await add(17)
      expect([await bumped(), await db.executeScalar('select @@autocommit + 0')]).toEqual([[10, 11, 12, 15, 16, 17], 1])
    })

    it('do not block when requests and replies both fill the sockets', async () => {
      const sql = Array(300).fill('select repeat(@text, 30) as body').join(';')
      const results = await t.db.queryMultiple(sql, { text: 'x'.repeat(10_000) })
      for (let count = 0; count < 300; count++) expect(results.read()[0].body).toHaveLength(300_000)
    })

    it("do not show a tenant another's variables or locks, and set its connection up again", async () => {
      const [home, onConnect] = [new URL(t.url).pathname.slice(1), (one) => one.executeScript('set @mine = 1')]
      await using tenants = createTenants({
        resolve: (id) => ({ target: t.url, schema: id }),
        options: { ...ONE, onConnect },
      })
      const ask = (id, list) =>
        tenants.run(id, () => tenants.db.querySingle(`select ${list}`, {}, { variables: ['mine'] }))
      const { id } = await ask(home, "connection_id() as id, @mine := 2, get_lock('quern_tenant', 0)")
      await tenants.run(home, () => tenants.db.executeScript("set div_precision_increment = 9, time_zone = '+09:00'"))
      const list =
        "connection_id(), database(), @mine, is_free_lock('quern_tenant'), @@div_precision_increment, @@time_zone"
      expect(Object.values(await ask('information_schema', list))).toEqual([
        id,
        'information_schema',
        1,
        1,
        4,
        '+00:00',
      ])
    })
  },
  ['mysql'],
)

describe.runIf(targets.some(({ name }) => name === 'mysql') && findMysql())('a server that can prepare no more', () => {
  let server
  beforeAll(async () => {
    server = await startMysql({ settings: { max_prepared_stmt_count: 2 } })
  }, 180_000)
  afterAll(() => server.stop())

  it('never runs an older statement in the place of a new one', async () => {
    await using db = connect(server.url, ONE)
    await db.executeScript('create table log (name varchar(9), n integer)')
    const names = ['a', 'b', 'c', 'd', 'e', 'a', 'b']
    for (const [n, name] of names.entries()) await db.execute(`insert into log values ('${name}', @n)`, { n })
    expect(await db.query('select * from log order by n')).toEqual(names.map((name, n) => ({ name, n })))
  })
})
