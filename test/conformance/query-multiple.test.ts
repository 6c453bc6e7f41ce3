import { column, connect, param, SqlBuilder, shape } from 'quern'
import { expect, it } from 'vitest'
import { startProxy } from '../faults/proxy.js'
import { rejection, thrown } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

describeTargets('queryMultiple', (t) => {
  t.schema(`create table item (id ${t.types.int} primary key, name ${t.types.text})`)
  t.seed(`delete from item; insert into item values (1, 'one'), (2, 'two'), (3, 'three')`)

  it('gives each result in order, an empty one too, with its own mapping', async () => {
    const reader = await t.db.queryMultiple(
      `select name from item where id = @id;
       select id from item where id < 0;
       select id from item where id in @ids and id <> @id order by id;
       select count(*) from @rows r;`,
      { id: 2, ids: [1, 2, 3], rows: param.table([{ id: 1 }], shape({ id: column.int() })) },
    )
    expect(reader.readSingle()).toEqual({ name: 'two' })
    expect(reader.read()).toEqual([])
    expect(reader.read({ as: shape({ id: column.bigint() }) })).toEqual([{ id: 1n }, { id: 3n }])
    expect(reader.readFirst({ as: column.int() })).toBe(1)
    expect(thrown(() => reader.read(), 'INVALID_STATEMENT').message).toContain('4')
  })

  it('counts rows as the query methods do', async () => {
    const [none, all] = ['select id from item where id < 0;', 'select id from item order by id;']
    const reader = await t.db.queryMultiple(none.repeat(4) + all.repeat(3))
    expect(reader.readFirstOrDefault()).toBeNull()
    expect(reader.readSingleOrDefault()).toBeNull()
    thrown(() => reader.readFirst(), 'NO_ROWS')
    thrown(() => reader.readSingle(), 'NO_ROWS')
    thrown(() => reader.readSingle(), 'TOO_MANY_ROWS')
    thrown(() => reader.readSingleOrDefault(), 'TOO_MANY_ROWS')
    expect(reader.readFirstOrDefault()).toEqual({ id: 1 })
  })

  it('divides only at real semicolons', async () => {
    const reader = await t.db.queryMultiple(`select ';' as a; -- b; c\n/* d; */ ; select 2 as b; -- end`)
    expect([reader.read(), reader.read()]).toEqual([[{ a: ';' }], [{ b: 2 }]])
  })

  it('binds values, and never writes them into the text', async () => {
    const sent: string[] = []
    const db = t.open({ onQuery: ({ sql }) => sent.push(sql) })
    const text = `O'Brien; \\ @id ?`
    const reader = await db.queryMultiple('select @text as a; select @text as b', { text })
    expect([reader.readSingle(), reader.readSingle()]).toEqual([{ a: text }, { b: text }])
    expect(sent.join()).toContain('as b')
    expect(sent.join()).not.toContain('Brien')
  })

  it('follows a table and a view that change between calls', async () => {
    const db = t.open({ pool: { max: 1 } })
    const read = async () => {
      const reader = await db.queryMultiple('select * from moving where id = @id; select id from seen', { id: 1 })
      return [reader.read(), reader.read()]
    }
    await db.executeScript('create table moving (id integer); insert into moving values (1)')
    await db.executeScript('create view seen as select id from item where id = 1')
    expect(await read()).toEqual([[{ id: 1 }], [{ id: 1 }]])
    await db.executeScript('alter table moving add added integer; drop view seen')
    await db.executeScript('create view seen as select id from item where id = 2')
    expect(await read()).toEqual([[{ id: 1, added: null }], [{ id: 2 }]])
  })

  it.runIf(t.is('postgres', 'mysql') && t.target.ownsConnections)('takes one round trip where it can', async () => {
    await using proxy = await startProxy(t.url)
    await using db = connect(proxy.url, { pool: { max: 1 } })
    const sql = 'select name from item where id = @id; select @id + 1 as next; select * from item where id in @ids'
    await db.queryMultiple(sql, { id: 1, ids: [1] })
    let trips = 0
    let last = 'server'
    proxy.judge = (_chunk, from) => {
      if (from === 'client' && last === 'server') trips++
      last = from
      return 'pass'
    }
    const reader = await db.queryMultiple(sql, { id: 2, ids: [3] })
    expect([reader.read(), reader.read(), reader.read()]).toEqual([
      [{ name: 'two' }],
      [{ next: 3 }],
      [{ id: 3, name: 'three' }],
    ])
    expect(trips).toBe(1)
  })

  it('decodes values as query does', async () => {
    const params = {
      a: 9007199254740993n,
      b: new Date('2031-03-01T23:30:00.123Z'),
      c: Buffer.from([0, 255]),
      d: 0.1,
      e: null,
    }
    const sql = 'select @a as a, @b as b, @c as c, @d as d, @e as e'
    const reader = await t.db.queryMultiple(`${sql}; ${sql}`, params)
    const rows = await t.db.query(sql, params)
    expect([reader.read(), reader.read()]).toEqual([rows, rows])
  })

  it('gives no result for a write, and undoes writes when a later statement fails', async () => {
    const reader = await t.db.queryMultiple('delete from item where id = 1; select count(*) as n from item')
    expect(reader.read()).toEqual([{ n: 2 }])
    if (t.is('mssql')) return
    await rejection(t.db.queryMultiple('delete from item; select * from absent'), 'DATABASE')
    expect(await t.db.executeScalar('select count(*) from item')).toBe(2)
  })

  it("keeps each of a template's fragments with its own values", async () => {
    const template = new SqlBuilder()
      .where('id > @n', { n: 1 })
      .where('id < @n', { n: 3 })
      .addTemplate('select name from item /**where**/; select count(*) as n from item /**where**/')
    const reader = await t.db.queryMultiple(template)
    expect([reader.read(), reader.read()]).toEqual([[{ name: 'two' }], [{ n: 1 }]])
  })

  it('sends nothing when a later statement lacks a parameter', async () => {
    const { message } = await rejection(
      t.db.queryMultiple('delete from item; select @absent as a', {}),
      'MISSING_PARAMETER',
    )
    if (!t.is('mssql')) expect(message).toContain('statement 2 of 2')
    expect(await t.db.executeScalar('select count(*) from item')).toBe(3)
  })

  it('has released the connection before anything is read, and after a failure', async () => {
    const db = t.open({ pool: { max: 1 } })
    const reader = await db.queryMultiple('select 1 as a; select 2 as b')
    await rejection(db.queryMultiple('select 1 as a; select * from absent; select 3 as c'), 'DATABASE')
    expect(await db.executeScalar('select 5')).toBe(5)
    expect(reader.read()).toEqual([{ a: 1 }])
  })

  it("sees its transaction's writes", () =>
    t.db.transaction(async (tx) => {
      await tx.execute('delete from item where id > 1')
      const reader = await t.db.queryMultiple('select id from item; select name from item')
      expect([reader.read(), reader.read()]).toEqual([[{ id: 1 }], [{ name: 'one' }]])
    }))

  it.skipIf(t.is('mssql'))('does not open the way to a second statement in query', async () => {
    const db = t.open({ pool: { max: 1 } })
    await db.queryMultiple('select 1 as a; select 2 as b')
    await db.executeScript('select 1; select 2')
    await rejection(db.query('select 1; delete from item'), 'INVALID_STATEMENT')
  })
})
