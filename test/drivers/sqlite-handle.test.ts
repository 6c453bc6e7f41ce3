import Handle from 'better-sqlite3'
import { connect, sqlite } from 'quern'
import { afterEach, beforeEach, expect, it, vi } from 'vitest'
import { rejection } from '../support/failure.js'

let database
let db
const ids = () => database.prepare('select id from item order by id').pluck().all()

beforeEach(() => {
  database = new Handle(':memory:').exec('create table item (id integer primary key); insert into item values (1), (2)')
  db = connect(sqlite({ database }))
})
afterEach(async () => {
  await db.close()
  database.close()
})

it("leaves the caller's handle open and as it was", async () => {
  await db.transaction(() => db.execute('insert into item values (3)'))
  await rejection(
    db.transaction(() => db.execute('insert into item values (4), (3)')),
    'UNIQUE_VIOLATION',
  )
  await db.transaction(() => db.query('select * from item'), { readOnly: true })
  for await (const _row of db.stream('select * from item')) break
  await db.close()
  database.exec('insert into item values (9)')
  expect([ids(), database.inTransaction]).toEqual([[1, 2, 3, 9], false])
})

it("joins its owner's transaction, and neither commits it nor rolls it back", async () => {
  database.exec('begin; insert into item values (3)')
  await db.execute('insert into item values (4)')
  await rejection(db.execute('insert into item values (4)'), 'UNIQUE_VIOLATION')
  for (const readOnly of [false, true])
    await rejection(
      db.transaction(() => db.query('select 1'), { readOnly }),
      'DATABASE',
    )
  await db.close()
  database.exec('insert into item values (5)')
  expect([ids(), database.inTransaction]).toEqual([[1, 2, 3, 4, 5], true])
  database.exec('rollback')
  expect(ids()).toEqual([1, 2])
})

it("sees its owner's functions and schema changes, whatever its setting for integers", async () => {
  database.defaultSafeIntegers(true).function('twice', (n) => n * 2n)
  const first = () => db.queryFirst('select *, twice(id) as t from item')
  expect(await first()).toEqual({ id: 1, t: 2 })
  database.exec('alter table item add live boolean default 1')
  expect(await first()).toEqual({ id: 1, live: true, t: 2 })
  database.exec('alter table item rename live to sold')
  expect(await first()).toEqual({ id: 1, sold: true, t: 2 })
})

it.each([
  ['a table made anew', 'drop table item; create table item (id boolean); insert into item values (1)'],
  ['a temporary table of the same name', 'create temp table item (id boolean); insert into item values (1)'],
])('reads by the types of %s', async (_title, change) => {
  const read = () => db.executeScalar('select id from item')
  for (let n = 0; n < 4; n++) expect(await read()).toBe(1)
  database.exec('begin; drop table item; create table item (id decimal(3, 1)); insert into item values (1)')
  for (let n = 0; n < 3; n++) expect(await read()).toBe('1.0')
  database.exec(`rollback; ${change}`)
  for (let n = 0; n < 3; n++) expect(await read()).toBe(true)
})

it('sees a change in an attached database, and reads a large integer exactly', async () => {
  database.exec("attach ':memory:' as other; create table other.big (n integer); insert into big values (1)")
  for (let n = 0; n < 4; n++) expect(await db.query('select * from big')).toEqual([{ n: 1 }])
  database.exec('alter table big rename n to m; update big set m = 9007199254740993')
  expect(await db.query('select * from big')).toEqual([{ m: 9007199254740993n }])
  for await (const row of db.stream('select * from big')) expect(row).toEqual({ m: 9007199254740993n })
})

it('fails clearly once its owner has closed it', async () => {
  await db.query('select 1')
  database.close()
  expect((await rejection(db.query('select 1'), 'CLOSED')).message).toContain('not open')
})

it('keeps the 500 statements that were used last', async () => {
  for (let n = 0; n <= 500; n++) expect(await db.executeScalar(`select ${n}`)).toBe(n)
  const prepare = vi.spyOn(database, 'prepare')
  for (const n of [1, 500, 0]) expect(await db.executeScalar(`select ${n}`)).toBe(n)
  expect(prepare.mock.calls).toEqual([['select 0']])
})
