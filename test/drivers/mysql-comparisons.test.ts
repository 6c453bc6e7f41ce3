import { column, connect, entity, param, repository, shape } from 'quern'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { ONE } from '../support/concurrency.js'
import { describeTargets } from '../support/targets.js'

const range = (length, from = 0) => Array.from({ length }, (_, at) => at + from)
/** A list of any length that holds one value, and no other that is stored. */
const listWith = (value, length) => [value, ...range(length - 1, 100_000)]
const numbers = (values, type = column.int()) =>
  param.table(
    values.map((n) => ({ n })),
    shape({ n: type }),
  )

describeTargets(
  'a number against text',
  (t) => {
    t.schema(`create table pass (id integer primary key, token varchar(30), raw varbinary(30), n integer, key (token));
      insert into pass (id, token) values (1, 'abc'), (2, '7'), (3, '007'), (4, '7up'), (5, '1.5x'), (6, null);
      update pass set raw = token`)
    const ids = async (condition, params, db = t.db) =>
      (await db.query(`select id from pass where ${condition} order by id`, params)).map(({ id }) => id)

    it.each([
      'token = @t',
      '@t = token',
      'pass.`token`=@t',
      'token <=> @t',
      'token = (@t)',
      'raw = @t',
      'lower(token) = @t',
      'not (token <> @t)',
      'not token != @t',
      'token in (@t)',
      "token in ('x', @t)",
      '@t in (token, raw)',
      '@t in (select p.token from pass p where p.id = pass.id)',
      'token between @t and @t',
      'token >= @t and token <= @t',
      '(token, 1) = (@t, 1)',
      '(1, token) in ((1, @t), (2, @t))',
      'case token when @t then true end',
      'case @t when token then true end',
      'case when token = @t then true end',
      'token is not null and nullif(token, @t) is null',
      'id in (select id from pass where token = @t)',
    ])('is compared as text in %s', async (condition) => {
      const found = []
      for (const value of [0, false, 7, 7n, 1.5, '007', 7]) found.push(await ids(condition, { t: value }))
      expect(found).toEqual([[], [], [2], [2], [], [3], [2]])
    })

    it.each([1, 3, 3000, 70_000])('is compared as text in a list of %i', async (length) => {
      expect(await ids('token in @t', { t: listWith(0, length) })).toEqual([])
      expect(await ids('raw in @t', { t: listWith(7, length) })).toEqual([2])
      expect(await ids('token not in @t', { t: listWith(7, length) })).toEqual([1, 3, 4, 5])
      const pairs = listWith(7, length).map((value, at) => [(at % 4) + 1, at < 4 ? 7 : value])
      expect(await ids('(id, token) in @pairs', { pairs })).toEqual(length > 1 ? [2] : [])
      expect(await t.db.execute('update pass set n = 1 where token in @t', { t: listWith(0, length) })).toBe(0)
    })

    it.each([
      ['exists (select 1 from @rows r where r.n = token)', [2]],
      ['id in (select p.id from pass p join @rows r on p.token = r.n)', [2]],
      ['id in (select p.id from pass p join @rows on token = `rows`.n)', [2]],
      ['not exists (select 1 from @rows r where not (token <> r.n)) and token is not null', [1, 3, 4, 5]],
      ['token in @rows', [2]],
      ['token in (select n from @rows r)', [2]],
      ['token not in (select r.n from @rows r)', [1, 3, 4, 5]],
    ])('is compared as text in %s', async (condition, expected) => {
      expect(await ids(condition, { rows: numbers([0, 7]) })).toEqual(expected)
    })

    it('is compared as text by writes, streams, several results and repositories', async () => {
      expect(await t.db.execute('update pass set n = @t where token = @t', { t: 0 })).toBe(0)
      expect(await t.db.execute('delete from pass where token = @t', { t: false })).toBe(0)
      for await (const row of t.db.stream('select id from pass where token = @t', { t: 7 })) expect(row.id).toBe(2)
      const results = await t.db.queryMultiple('select 1; select id from pass where token = @t', { t: 7 })
      results.read()
      expect(results.read()).toEqual([{ id: 2 }])
      const passes = repository(t.db, entity('pass', { id: column.int().key(), token: column.int() }))
      expect([await passes.count({ token: 0 }), await passes.count({ token: [0, 7] })]).toEqual([0, 1])
    })

    it('is compared as text with another parameter', async () => {
      expect(await ids('id = 1 and @t = @word', { t: 0, word: 'abc' })).toEqual([])
      expect(await ids('id = 1 and @word = @t', { t: 0, word: 'abc' })).toEqual([])
    })

    it('is compared as text with nothing kept prepared', async () => {
      expect(await ids('token = @t', { t: 0 }, t.open({ prepare: false }))).toEqual([])
    })

    it('is still a number against an expression that is compared by order', async () => {
      expect(await ids("id = 2 and concat(token, '0') > @t", { t: 9 })).toEqual([2])
    })
  },
  ['mysql'],
)

describeTargets(
  'a number against a column that is no text',
  (t) => {
    t.schema(`
      create table item (id bigint primary key, cost decimal(30, 20), ratio double, bits bit(8), live bit(1),
        doc json, opens time(6), key (cost), key (ratio), key (bits), key (live));
      insert into item (id, cost, ratio, bits, live, doc, opens) values
        (9007199254740992, 1.00000000000000000001, 0.1, 200, 1, '{"n": 5, "on": true}', '10:00:00.5'),
        (9007199254740993, 1, 3, 49, 0, '{"n": 6, "on": false}', '11:00:00');
      insert into item (id, cost, ratio) with recursive n (i) as (select 10 union all select i + 1 from n where i < 900)
        select i, i, i from n;
      analyze table item`)
    const [LOW, HIGH] = [9007199254740992n, 9007199254740993n]
    const ids = async (condition, v) =>
      (await t.db.query(`select id from item where ${condition}`, { v })).map(({ id }) => id)

    it.each([
      ['id = @v', HIGH, [HIGH]],
      ['id in @v', [HIGH, 1], [HIGH]],
      ['id between @v and @v', HIGH, [HIGH]],
      ['id = @v', 10.4, []],
      ['cost = @v', 1, [HIGH]],
      ['cost in @v', [1, 2], [HIGH]],
      ['cost <= @v', 1, [HIGH]],
      ['ratio = @v', 0.1, [LOW]],
      ['bits = @v', 200, [LOW]],
      ['bits in @v', [1, 200], [LOW]],
      ['live = @v', false, [HIGH]],
      ["json_extract(doc, '$.n') = @v", 5, [LOW]],
      ['opens in @v', ['10:00:00.5', '12:00:00'], [LOW]],
      ['bits in @v', listWith(200, 3000), [LOW]],
    ])('is exact in %s', async (condition, v, expected) => {
      expect([await ids(condition, v), await ids(condition, v)]).toEqual([expected, expected])
    })

    it.each([
      ['item where id = @v', 20, 'PRIMARY'],
      ['item where id in @v', [20, 30], 'PRIMARY'],
      ['item where cost = @v', 20, 'cost'],
      ['item where ratio in @v', [20, 30.5], 'ratio'],
      ['item where id in @v', range(3000), 'PRIMARY'],
      ['@v r straight_join item on item.id = r.n', numbers([20, 30]), 'PRIMARY'],
    ])('keeps its index in %s', async (from, v, key) => {
      const plan = await t.db.query(`explain format = traditional select item.* from ${from}`, { v })
      const access = plan.find(({ table }) => table === 'item')
      // Either side of a join may be the one that is looked up.
      expect(plan.length > 1 && access.key === null ? access.possible_keys : access.key).toBe(key)
    })

    it('scans nothing for a number beyond its range, and sorts by its index', async () => {
      await t.db.executeScript(`create table part (id integer primary key, a tinyint, key (a, id));
        insert into part select id, id % 3 from item where id < 1000; analyze table part`)
      const explain = (rest, v) =>
        t.db.querySingle(`explain format = traditional select * from part where ${rest}`, { v })
      for (const rest of ['id = @v', 'a = @v'])
        expect(['ALL', 'index']).not.toContain((await explain(rest, 3_000_000_000)).type)
      expect((await explain('a = @v order by a, id limit 20', 1)).Extra).not.toContain('filesort')
    })

    it('is assigned as a number', async () => {
      await t.db.execute('update item set ratio = 10, item.bits = @v where id = 10', { v: 7 })
      await t.db.execute('insert into item (id) values (11) on duplicate key update bits = @v', { v: 7 })
      await t.db.execute('update item join @v r on item.id = 12 set bits = r.n', { v: numbers([7]) })
      expect(await ids('bits = @v', 7)).toEqual([10, 11, 12])
    })

    it('costs a warm call nothing more than its one execution', async () => {
      const db = t.open(ONE)
      const find = (v) => db.query('select id from item where id = @v and cost > @v', { v })
      const prepares = () => db.query("show session status where variable_name like 'Com_stmt_%prepare'")
      await find(20)
      await prepares()
      const before = await prepares()
      for (const v of range(5, 30)) await find(v)
      expect(await prepares()).toEqual(before)
    })

    it.each(['max(bits)', 'coalesce(max(bits))', 'min(coalesce(bits))', '(select bits from item where bits = 200)'])(
      'reads %s as the bits',
      async (expression) => {
        const value = await t.db.executeScalar(`select ${expression} from item where bits = 200 limit 1`)
        expect(value === 200 ? Buffer.from([value]) : value).toEqual(Buffer.from([200]))
      },
    )

    it('reads dates, times and whole decimals at their edges', async () => {
      const values = {
        date: ['0001-01-01', '0999-10-30', '2024-02-29', '2031-02-28', '9999-12-31'],
        'time(6)': ['00:00:00', '00:00:01', '-00:00:00.000001', '09:05:07.25', '100:00:00', '-838:59:58.01'],
        'decimal(30, 0)': [0, -7, 999_999_999_999_999, -99_999_999_999_999, 2 ** 53 - 1, 2n ** 53n + 1n],
      }
      for (const [type, list] of Object.entries(values)) {
        for (const v of list) expect(await t.db.executeScalar(`select cast(@v as ${type})`, { v: String(v) })).toBe(v)
      }
    })

    it('gives a routine a time that could pass for a date', async () => {
      await t.db.executeScript('create procedure keep(inout at time) begin end')
      const { output } = await t.db.call('keep', { at: param.inOut('00:00:01', column.time()) })
      expect(output.at).toBe('00:00:01')
      await t.db.executeScript('create function same(at time) returns time deterministic return at')
      const value = await t.db.executeScalar('select same(convert(@at, time))', { at: '00:00:01' })
      expect(value).toBe('00:00:01')
    })

    it('reads bits that look like a digit as they are', async () => {
      for (const select of ['bits', 'max(bits)']) {
        expect(await t.db.executeScalar(`select ${select} from item where bits = 49`)).toEqual(Buffer.from([49]))
      }
    })
  },
  ['mysql'],
)

describeTargets(
  'a prepared statement',
  (t) => {
    t.seed('drop table if exists ev; create table ev (at date, amt float, code int, big bigint, word varchar(20))')

    it('does not keep the types of its earlier values', async () => {
      const db = t.open(ONE)
      const insert = (big, word) => db.execute('insert into ev (big, word) values (@big, @word)', { big, word })
      await insert(1.25, 7)
      await insert(9007199254740993n, '007')
      await insert(null, 1.5)
      await insert(2, '1.50')
      expect((await db.query('select big, word from ev')).map(Object.values)).toEqual([
        [1, '7'],
        [9007199254740993n, '007'],
        [null, '1.5'],
        [2, '1.50'],
      ])
    })

    it('learns within a minute that a decimal column has become text', async () => {
      const db = t.open(ONE)
      const count = (amt) => db.executeScalar('select count(*) from ev where amt = @amt', { amt })
      await t.db.executeScript('alter table ev modify amt decimal(9, 2)')
      expect(await count(0)).toBe(0)
      await t.db.executeScript("alter table ev modify amt text; insert into ev (amt) values ('abc')")
      const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 61_000)
      onTestFinished(() => clock.mockRestore())
      expect(await count(0)).toBe(0)
    })

    it('does not keep the types of an older schema', async () => {
      const db = t.open(ONE)
      const insert = (row) => db.execute('insert into ev (at, amt, code) values (@at, @amt, @code)', row)
      const count = (code) => db.executeScalar('select count(*) from ev where code = @code', { code })
      const remove = (noon) => db.execute('delete from ev where at >= @noon', { noon })
      await insert({ at: new Date('2031-03-01'), amt: 1.5, code: '7' })
      expect([await count(0), await count('7'), await remove(new Date('2031-03-01'))]).toEqual([0, 1, 1])
      await t.db.executeScript('alter table ev modify at datetime(3), modify amt decimal(12, 3), modify code text')

      const row = { at: new Date('2031-03-01T08:00:00Z'), amt: 1234567.891, code: '007' }
      await insert(row)
      await insert({ ...row, code: 'abc' })
      expect(await db.queryFirst('select at, amt, code from ev')).toEqual({ ...row, amt: '1234567.891' })
      expect([await count(0), await count(7), await count('7')]).toEqual([0, 0, 0])
      expect(await remove(new Date('2031-03-01T12:00:00Z'))).toBe(0)
    })
  },
  ['mysql'],
)

describeTargets(
  'a table parameter that is looked up by text',
  (t) => {
    const CHARSETS = ['utf8mb4', 'utf8mb4 collate utf8mb4_unicode_520_ci', 'utf8mb4 collate utf8mb4_bin', 'latin1']

    describe.each(CHARSETS)('in %s', (charset) => {
      it.each([
        'select t.id from stock t left join @rows r on r.sku = t.sku where r.sku is null',
        'select t.id, r.* from stock t left outer join @rows r on t.sku = r.sku where r.sku is null',
        'select id from stock t where not exists (select 1 from @rows r where r.sku = t.sku)',
        'select id from stock where sku not in @rows',
        'select id from stock where sku not in (select sku from @rows r)',
      ])('reads rows in proportion to their number: %s', async (sql) => {
        await using db = connect(t.url, ONE)
        const size = 600
        await db.executeScript(`drop table if exists stock;
          create table stock (id integer primary key, sku varchar(20) character set ${charset})`)
        const skus = range(size).map((id) => ({ id, sku: `é${id}` }))
        await db.execute('insert into stock select * from @skus s', {
          skus: param.table(skus, shape({ id: column.int(), sku: column.text() })),
        })
        const rows = param.table(
          skus.slice(2).map(({ id, sku }) => ({ sku: id === 2 ? 'É2' : sku })),
          shape({ sku: column.text() }),
        )
        const found = await db.query(`${sql} order by id`, { rows })
        expect(found.map(({ id }) => id)).toEqual(charset.endsWith('_bin') ? [0, 1, 2] : [0, 1])
        expect(Object.keys(found[0])).not.toContain('quern_key')

        // MySQL has no quick way to do NOT IN by text.
        if (sql.includes('not in') && !(await db.executeScalar('select version()')).includes('MariaDB')) return
        const plan = await db.query(`explain format = traditional ${sql}`, { rows })
        const lookups = plan.filter(
          ({ type, Extra, select_type }) =>
            /ref|subquery/.test(type) || /hash join/.test(Extra) || /^(MATERIALIZED|SUBQUERY)$/.test(select_type),
        )
        expect(lookups, JSON.stringify(plan)).not.toEqual([])
      })
    })
  },
  ['mysql'],
)
