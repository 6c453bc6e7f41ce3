import mysql2 from 'mysql2'
import { connect, mysql } from 'quern'
import { describe, expect, it, onTestFinished } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

const MANY = `with recursive n(i) as (select 1 union all select i + 1 from n where i < 900)
  select a.i, repeat('x', 100) as pad from n a, n b`

describeTargets(
  "a caller's mysql2 pool",
  (t) => {
    t.schema('create table item (id integer primary key, price decimal(10, 2), seen datetime)')
    t.seed('delete from item')
    const count = () => t.db.executeScalar('select count(*) from item')
    const ownPool = (options = {}) => {
      const pool = mysql2.createPool({ uri: t.url, connectionLimit: 1, ...options })
      onTestFinished(() => pool.promise().end())
      return pool
    }
    const ask = async (pool, sql) => (await pool.promise().query(sql))[0][0]

    describe.each([
      ['with callbacks', {}, false],
      ['with promises', {}, true],
      ['with its own casts', { decimalNumbers: true, dateStrings: true, timezone: '+09:00' }, true],
      ['that pipelines', { pipelining: true }, true],
      ['that compresses', { compress: true }, true],
      ['that resets its connections', { resetOnRelease: true }, true],
    ])('%s', (_title, options, promises) => {
      it('gives the usual values, and stays fit for its owner', async () => {
        const pool = ownPool(options)
        const db = connect(mysql({ pool: promises ? pool.promise() : pool }))
        const { id } = await ask(pool, 'select connection_id() as id')
        const row = { id: 1, price: '1.50', seen: new Date('2031-03-01T12:00:00Z') }
        const insert = () => db.execute('insert into item values (@id, @price, @seen)', row)
        await db.transaction(insert)
        await rejection(db.transaction(insert), 'UNIQUE_VIOLATION')
        for (let run = 0; run < 3; run++) {
          const both = [db.query('select * from item'), ask(pool, 'select 7 as n')]
          expect(await Promise.all(both)).toEqual([[row], { n: 7 }])
        }
        for await (const _row of db.stream(MANY)) break
        await rejection(
          db.query(`select count(*) from (${MANY}) m where sleep(1) = 0`, {}, { timeoutMs: 50 }),
          'TIMEOUT',
        )
        await db.close()
        expect(await ask(pool, 'select connection_id() as id')).toEqual({ id })
      })
    })

    it('prepares again what its owner has dropped by a reset', async () => {
      const pool = ownPool()
      await using db = connect(mysql({ pool }))
      const both = async () => [await db.executeScalar('select 1'), await db.executeScalar('select 2')]
      await both()
      for (const reset of ['reset', 'changeUser']) {
        const connection = await pool.promise().getConnection()
        await connection[reset]({})
        connection.release()
        expect(await db.transaction(both)).toEqual([1, 2])
      }
    })

    it('leaves no statement or listener behind', async () => {
      const pool = ownPool()
      const state = async () => {
        const lent = await pool.promise().getConnection()
        const [rows] = await lent.query(
          "show session status where variable_name in ('Com_stmt_close', 'Com_stmt_prepare', 'Com_stmt_reprepare')",
        )
        lent.release()
        const { connection } = lent
        return [
          rows[1].Value - rows[2].Value - rows[0].Value,
          connection.listenerCount('error'),
          connection.stream.listenerCount('close'),
        ]
      }
      const before = await state()
      for (let n = 0; n < 3; n++) {
        await using db = connect(mysql({ pool }))
        expect(await db.executeScalar('select @n', { n })).toBe(n)
      }
      expect(await state()).toEqual(before)
    })

    it('never reports a write that autocommit = 0 leaves undone', async () => {
      const pool = ownPool()
      pool.on('connection', (connection) => connection.query('set autocommit = 0'))
      await using db = connect(mysql({ pool }))
      const insert = () => db.execute('insert into item (id) values (1)')
      await rejection(insert(), 'INVALID_STATEMENT')
      expect(await count()).toBe(0)
      await db.transaction(insert)
      expect([await count(), await ask(pool, 'select @@autocommit as a')]).toEqual([1, { a: 0 }])
    })

    it('replaces a connection that was killed', async () => {
      const pool = ownPool()
      await using db = connect(mysql({ pool }))
      await expect(db.execute('kill connection_id()')).rejects.toThrow()
      expect([await db.executeScalar('select 1'), await ask(pool, 'select 2 as n')]).toEqual([1, { n: 2 }])
    })

    it.each([{ charset: 'latin1' }, { flags: ['-FOUND_ROWS'] }])('refuses %o', async (options) => {
      const pool = ownPool(options)
      await using db = connect(mysql({ pool }))
      await rejection(db.query('select 1'), 'CONFIG')
      expect(await ask(pool, 'select 2 as n')).toEqual({ n: 2 })
    })

    it('refuses from the first call a connection that its owner sets to another character set', async () => {
      const pool = ownPool()
      pool.on('connection', (connection) => connection.query('set names latin1'))
      await using db = connect(mysql({ pool }))
      await rejection(db.query('select char_length(@v)', { v: 'é' }), 'CONFIG')
    })

    it('is CLOSED once its owner has ended it', async () => {
      const pool = mysql2.createPool(t.url).promise()
      await using db = connect(mysql({ pool }))
      await db.query('select 1')
      await pool.end()
      await rejection(db.query('select 1'), 'CLOSED')
    })
  },
  ['mysql'],
)
