import { column, connect, param } from 'quern'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'
import { startCountingProxy } from './round-trips.js'

describeTargets(
  'round trips',
  (t) => {
    if (!t.target.ownsConnections) return void it.skip('are counted on connections that Quern opens')
    const add = (a, b) =>
      t.pick({
        postgres: `create procedure take(${a} integer, ${b} integer, out rest integer) language plpgsql
          as $$ begin insert into log values (1); commit; rest := whole - part; end $$`,
        default: `create procedure take(${a} integer, ${b} integer, out rest integer)
          begin insert into log values (1); commit; set rest = whole - part; end`,
      })
    t.schema(`create table item (id integer primary key, n integer, at ${t.types.timestamp}); create table log (n integer);
      insert into item (id, n) values (1, 0), (2, 0), (3, 0); ${add('whole', 'part')}`)
    let proxy
    let db
    let isMysql
    beforeAll(async () => {
      proxy = await startCountingProxy(t.url)
      db = connect(proxy.url, { pool: { max: 1 } })
      isMysql = t.is('mysql') && !(await db.executeScalar('select version()')).includes('MariaDB')
      await db.ping()
    })
    afterAll(async () => {
      await db.close()
      await proxy[Symbol.asyncDispose]()
    })
    const warm = async (work) => {
      // A page's count is first prepared on its second run.
      await work()
      await work()
      return proxy.count(work)
    }
    const raise = (id) => db.execute('update item set n = n + 1, at = @at where id = @id', { id, at: new Date() })
    const take = async () => (await db.call('take', { whole: 5, part: 2, rest: param.out(column.int()) })).output.rest

    it("takes one for a statement's first use, or two on MySQL itself", async () => {
      const first = async () =>
        expect(await db.query('select id from item where id = @id', { id: 2 })).toEqual([{ id: 2 }])
      expect(await proxy.count(first)).toBe(isMysql ? 2 : 1)
      expect(await proxy.count(first)).toBe(1)
    })

    it.each([
      [1, 2, 3],
      [2, 1, 3],
      [9, 0, 3],
    ])('takes one for page %i and its total', async (page, length, total) => {
      const read = async () => {
        const result = await db.queryPage(`select * from item where ${page} > 0 order by id`, {}, { page, size: 2 })
        expect([result.items.length, result.total]).toEqual([length, total])
      }
      expect(await warm(read)).toBe(1)
    })

    it('takes one for several SELECTs', async () => {
      const read = async () =>
        expect((await db.queryMultiple('select 1 as a; select @b as b', { b: 2 })).read()).toEqual([{ a: 1 }])
      expect(await warm(read)).toBe(1)
    })

    it.each([{}, { isolation: 'serializable' }])(
      'takes three for a transaction of two updates with %o',
      async (options) => {
        expect(await warm(() => db.transaction(() => raise(1).then(() => raise(2)), options))).toBe(3)
        expect(await proxy.count(() => raise(3))).toBe(1)
      },
    )

    it('takes two for a list of 200', async () => {
      const list = Array.from({ length: 200 }, (_, n) => ({ id: (n % 3) + 1, n }))
      expect(
        await warm(async () => expect(await db.execute('update item set n = @n where id = @id', list)).toBe(200)),
      ).toBe(2)
    })

    describe('for a procedure', () => {
      it('are one, or two on MySQL itself', async () => {
        expect(await warm(async () => expect(await take()).toBe(3))).toBe(isMysql ? 2 : 1)
      })

      it('include a new look at one that another connection has replaced, which runs once', async () => {
        await take()
        await t.db.executeScript(`drop procedure take; delete from log; ${add('part', 'whole')}`)
        expect(await take()).toBe(3)
        expect(await t.db.executeScalar('select count(*) from log')).toBe(1)
        await t.db.executeScript('drop procedure take')
        expect((await rejection(take(), 'DATABASE')).message).toContain('There is no procedure')
      })
    })

    it('counts a page rightly after a column of the same name has joined it', async () => {
      await t.db.executeScript('create table tag (item integer); insert into tag values (1), (2), (3)')
      const total = async () =>
        (
          await db.queryPage(
            'select * from item join tag on item = item.id order by item',
            {},
            { page: 1, size: 2, as: column.int() },
          )
        ).total
      expect([await total(), await total()]).toEqual([3, 3])
      await t.db.executeScript('alter table tag add id integer')
      expect([await total(), await total()]).toEqual([3, 3])
    })
  },
  ['postgres', 'mysql'],
)
