import { expect, it, onTestFinished, vi } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

const ONE = { pool: { max: 1 } }
const at = new Date('2031-03-01T13:45:00.500Z')

describeTargets(
  'a PostgreSQL statement that outlives its schema',
  (t) => {
    t.schema("create type mood as enum ('up', 'down')")
    t.seed('drop table if exists ev')

    const CHANGES = [
      ['date', '2031-03-01', 'timestamptz', at],
      ['date', at, 'timestamp', at],
      ['timestamptz', at, 'text', at],
      ['timestamp', at, 'timestamptz', '2031-03-01 13:45+09'],
      ['real', 1.5, 'numeric(12, 3)', 1234567.891],
      ['float8', 1.5, 'numeric', 0.30000000000000004],
      ['integer', 7, 'text', '007'],
      ['integer', 7, 'text', true],
      ['integer', 7, 'bigint', 2 ** 40],
      ['numeric', 1, 'text', '+1.50e1'],
      ['boolean', true, 'text', 'yes'],
      ['uuid', null, 'text', 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'],
      ['jsonb', '{}', 'text', '{"b":1,"a":2}'],
      ['integer[]', [1], 'text[]', ['007']],
      ['mood', 'up', 'text', 'sideways'],
      ['time', '13:45', 'text', '1:45 pm'],
    ]
    const WAYS = {
      alone: (db, sql, v) => db.execute(sql, { v }),
      'in a list': (db, sql, v) => db.execute(sql, [{ v }, { v }]),
      'in a transaction': (db, sql, v) => db.transaction(() => db.execute(sql, { v })),
    }
    for (const [way, write] of Object.entries(WAYS)) {
      it.each(CHANGES)(`stores ${way} what a fresh one does: %s (%o) to %s`, async (from, first, to, value) => {
        const sql = 'insert into ev values (@v)'
        await using warm = t.open(ONE)
        await t.db.executeScript(`create table ev (v ${from})`)
        for (let n = 0; n < 7; n++) await write(warm, sql, first)
        await t.db.executeScript(`alter table ev alter v type ${to} using null; delete from ev`)
        await write(warm, sql, value)
        await t.db.execute(`${sql} -- fresh`, { v: value })
        const stored = await t.db.query('select count(*) as n from ev group by cast(v as text)')
        expect(stored).toEqual([{ n: way === 'in a list' ? 3 : 2 }])
      })
    }

    it('does not round a fraction for a column that has become an integer', async () => {
      const warm = t.open(ONE)
      await t.db.executeScript('create table ev (v numeric)')
      await warm.execute('insert into ev values (@v)', { v: 1.5 })
      await t.db.executeScript('alter table ev alter v type integer')
      await rejection(warm.execute('insert into ev values (@v)', { v: 1.5 }), 'DATABASE')
    })

    it.each(['another connection', 'a block in the same transaction'])('matches rightly after %s', async (who) => {
      const warm = t.open(ONE)
      const noon = new Date('2031-03-01T12:00Z')
      const count = () => warm.executeScalar('select count(*) from ev where at >= @noon', { noon })
      const remove = () => warm.execute('delete from ev where at >= @noon', { noon })
      const change = "alter table ev alter at type timestamptz; insert into ev values ('2031-03-01 08:00Z')"
      await t.db.executeScript('create table ev (at date)')
      const run = async (alter) => {
        await Promise.all([count(), remove()])
        await alter()
        expect([await count(), await remove()]).toEqual([0, 0])
      }
      if (who === 'another connection') await run(() => t.db.executeScript(change))
      else await warm.transaction(() => run(() => warm.execute(`do $$ begin ${change}; end $$`)))
    })

    it("compares text by its column's new rules within five seconds", async () => {
      const warm = t.open(ONE)
      const find = () => warm.executeScalar('select count(*) from ev where v = @v', { v: 'a ' })
      await t.db.executeScript("create table ev (v text); insert into ev values ('a')")
      expect(await find()).toBe(0)
      await t.db.executeScript('alter table ev alter v type char(3)')
      const now = performance.now.bind(performance)
      const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 5000)
      onTestFinished(() => clock.mockRestore())
      expect(await find()).toBe(1)
    })

    it.each([
      ['alter table ev rename a to c', { c: 1, b: 2 }],
      ['alter table ev rename a to c; alter table ev rename b to a; alter table ev rename c to b', { b: 1, a: 2 }],
      ['alter table ev add c date', { a: 1, b: 2, c: null }],
      ['alter table ev alter a type text', { a: '1', b: 2 }],
      ['alter table ev alter b type numeric(5, 2)', { a: 1, b: '2.00' }],
    ])('reads the columns that there are after another connection runs: %s', async (change, expected) => {
      await t.db.executeScript('create table ev (a integer, b numeric(5, 0)); insert into ev values (1, 2)')
      await using warm = t.open(ONE)
      const read = () => warm.querySingle('select * from ev')
      for (let run = 0; run < 4; run++) expect(await read()).toEqual({ a: 1, b: 2 })
      await t.db.executeScript(change)
      for (let run = 0; run < 4; run++) expect(await read()).toEqual(expected)
    })

    it('stays prepared for keys and text', async () => {
      const db = t.open(ONE)
      await db.executeScript('create table ev (id integer, v text)')
      for (let id = 0; id < 9; id++) await db.execute('insert into ev values (@id, @v)', { id, v: 'a' })
      const runs = "select generic_plans + custom_plans from pg_prepared_statements where statement like 'insert%'"
      expect(await db.executeScalar(runs)).toBe(9)
    })

    it('gives the columns of whatever cursor or statement has the name now', async () => {
      const db = t.open(ONE)
      for (const [select, row] of [
        ['1 as a', { a: 1 }],
        ["'x' as b", { b: 'x' }],
        ['1 as c, true as d', { c: 1, d: true }],
      ]) {
        await db.transaction(async () => {
          await db.execute(`declare c cursor for select ${select}`)
          expect(await db.query('fetch all from c')).toEqual([row])
        })
      }
    })
  },
  ['postgres'],
)
