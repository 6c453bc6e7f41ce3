import { column, param, SqlBuilder, shape } from 'quern'
import { expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

describeTargets(
  'describe',
  (t) => {
    if (t.target.name === 'pglite') {
      it('is unsupported on a dialect that lacks it', async () => {
        await rejection(t.db.describe('select 1'), 'UNSUPPORTED')
      })
      return
    }
    t.schema(`
    create table artist (id ${t.types.key}, name ${t.types.text} not null, born date);
    create table album (id ${t.types.key}, artist_id integer not null, title ${t.types.text} not null,
      price decimal(10,2) not null, live ${t.types.boolean}, added ${t.types.timestamp});
    create view loose as select ar.id, al.title from artist ar left join album al on al.artist_id = ar.id;
    create view tight as select v.id, al.price from loose v join album al on al.artist_id = v.id`)
    const nullable = async (sql, params) =>
      (await t.db.describe(sql, params)).columns.map((one) => (one.nullable ? '?' : '!')).join('')

    it('gives the names and kinds of columns and parameters', async () => {
      const { columns, parameters } = await t.db.describe(
        'select * from album where artist_id in @artists and (@text is null or title = @text) and price > {=least}',
      )
      expect(columns).toEqual([
        { name: 'id', type: 'int', nullable: false },
        { name: 'artist_id', type: 'int', nullable: false },
        { name: 'title', type: 'text', nullable: false },
        { name: 'price', type: 'decimal', nullable: false },
        { name: 'live', type: 'boolean', nullable: true },
        { name: 'added', type: 'timestamp', nullable: true },
      ])
      const tells =
        t.is('postgres') || (t.is('mysql') && !/mariadb/i.test(await t.db.executeScalar('select version()')))
      expect(parameters).toEqual([
        { name: 'artists', list: true, type: tells ? 'int' : null },
        { name: 'text', list: false, type: tells ? 'text' : null },
        { name: 'least', list: false, type: null },
      ])
    })

    it.each([
      ['select al.id, ar.name, ar.born from album al join artist ar on ar.id = al.artist_id', '!!?'],
      [
        'select al.id, ar.name, count(ar.id) as n from album al left join artist ar on 1 = 1 group by al.id, ar.name',
        '!?!',
      ],
      ['select title, name from album al right join artist ar on ar.id = al.artist_id', '?!'],
      ['select a.id, b.id, c.id from artist a left join (album b join album c on 1 = 1) on 1 = 1', '!??'],
      ['select id, title from loose', '!?'],
      ['select * from tight', '!!'],
      ['with w(a, b) as (select id, title from loose) select w.* from w', '!?'],
      ['select id, name from artist union all select id, null from album', '!?'],
      ['select id, (select title from album where 1 = 0) as x, (select count(*) from album) as n from artist', '!?!'],
      ['select max(id) as m, count(*) as n, coalesce(sum(price), 0) as total from album', '?!!'],
      ['select id, count(*) over () as n from album', '!!'],
      ['select id, name from artist join (select id from album) x using (id)', '!!'],
      ['select * from artist join (select id from album) x using (id)', '!!?'],
    ])('knows where NULL can be in: %s', async (sql, expected) => {
      expect(await nullable(sql)).toBe(expected)
    })

    it.runIf(t.is('sqlite'))('knows that a bare column beside an aggregate is NULL with no rows', async () => {
      expect(await nullable('select id, count(*) from album')).toBe('?!')
    })

    it("knows that an aggregate of an outer query's columns is that query's", async () => {
      expect(await nullable('select (select count(ar.id) from album) as n from artist ar')).toBe('?')
      expect(await nullable('select (select count(born) from album) as n from artist')).toBe('?')
      expect(await nullable('select id, (select count(id) from album) as n from artist')).toBe('!!')
      expect(await nullable('select id, (select count(distinct al.id) from album al) as n from artist')).toBe('!!')
      expect(await nullable('select id, (select count(*) from album having max(id) > 1) as n from artist')).toBe('!?')
      if (t.is('sqlite')) expect(await nullable('select id, (select max(born) from album) from artist')).toBe('??')
    })

    it.runIf(t.is('postgres', 'mysql'))('knows the totals of a rollup', async () => {
      const group = t.pick({ mysql: 'title with rollup', default: 'rollup (title)' })
      expect(await nullable(`select title, count(*) as n from album group by ${group}`)).toBe('?!')
    })

    it.runIf(t.is('sqlite'))('gives no type to a union whose arms differ', async () => {
      const { columns } = await t.db.describe('select id, id as b from artist union select title, id from album')
      expect(columns.map(({ type }) => type)).toEqual([null, 'int'])
    })

    it.runIf(t.is('postgres', 'sqlite'))('follows RETURNING and a full join', async () => {
      expect(await nullable('insert into artist (name) values (@name) returning id, born')).toBe('!?')
      const full = t.pick({ sqlite: 'left right', default: 'full outer' })
      expect(await nullable(`select ar.id, al.id from artist ar ${full} join album al on al.artist_id = ar.id`)).toBe(
        '??',
      )
    })

    it.runIf(t.is('postgres'))('follows nested joins and a cast count', async () => {
      expect(await nullable('select a.id, c.id from artist a left join album b join album c on true on true')).toBe(
        '!?',
      )
      expect(await nullable('select count(*)::int from album')).toBe('!')
    })

    it('runs nothing', async () => {
      await t.db.describe('insert into artist (name) values (@name)')
      await t.db.describe('drop table album')
      expect(await t.db.executeScalar('select count(*) from artist')).toBe(0)
      expect(await t.db.executeScalar('select count(*) from album')).toBe(0)
    })

    it.runIf(t.is('sqlite'))('prepares no pragma', async () => {
      for (const start of ['', ';', 'explain ', '/* */ EXPLAIN QUERY PLAN ']) {
        await rejection(t.db.describe(`${start}pragma foreign_keys = off`), 'UNSUPPORTED')
      }
      expect(await t.db.executeScalar('pragma foreign_keys')).toBe(1)
    })

    it('rejects as query does', async () => {
      for (const sql of ['select nmae from artist', 'select * from nowhere', 'select 1; select 2', "select 'open"]) {
        const [described, ran] = await Promise.all(
          [t.db.describe(sql), t.db.query(sql)].map((call) => call.catch((error) => error)),
        )
        expect(described).toBeInstanceOf(Error)
        expect([described.code, described.message]).toEqual([ran.code, ran.message])
      }
    })

    it("takes a builder's output, tuples, identifiers and tables", async () => {
      const template = new SqlBuilder().where('id = @id', { id: 1 }).addTemplate('select name from artist /**where**/')
      expect(await nullable(template)).toBe('!')
      expect(await nullable('select id from album where (id, title) in @pairs limit @size')).toBe('!')
      expect((await t.db.describe('select name from @t', { t: param.identifier('artist') })).columns).toHaveLength(1)
      const rows = param.table([], shape({ id: column.int() }))
      expect(await nullable('select ar.name from @rows r join artist ar on ar.id = r.id', { rows })).toBe('!')
      await rejection(t.db.describe('select name from @t'), 'MISSING_PARAMETER')
    })

    it('sees a change of schema, inside a transaction too', async () => {
      await t.db.execute('create table late (a integer not null)')
      expect(await nullable('select a from late')).toBe('!')
      await t.db.executeScript('drop table late; create table late (a integer)')
      expect(await t.db.transaction(() => nullable('select a from late'))).toBe('?')
    })
  },
  ['sqlite', 'postgres', 'mysql'],
)
