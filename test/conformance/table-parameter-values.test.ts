import fc from 'fast-check'
import { column, param, shape } from 'quern'
import { expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

const Everything = shape({
  id: column.int(),
  big: column.bigint().nullable(),
  ratio: column.float().nullable(),
  price: column.decimal(10, 2).nullable(),
  body: column.text().nullable(),
  flag: column.boolean().nullable(),
  born: column.date().nullable(),
  opens: column.time().nullable(),
  seen: column.timestamp().nullable(),
  doc: column.json().nullable(),
  bytes: column.binary().nullable(),
  token: column.uuid().nullable(),
  mood: column.enum(['glad', 'sad']).nullable(),
  tags: column.array(column.text()).nullable(),
})
const full = {
  id: 1,
  big: 9007199254740993n,
  ratio: 0.1 + 0.2,
  price: '-1.50',
  body: 'it\'s "é" 😀 \\ {a,b}\n',
  flag: true,
  born: '2031-03-01',
  opens: '13:45:00',
  seen: new Date('2031-03-01T23:30:00.123Z'),
  doc: { a: [1, null, 'x"\\'] },
  bytes: Buffer.from([0, 255, 34, 92]),
  token: '0b6f6a0e-5d0a-4c57-9c1e-1f2a3b4c5d6e',
  mood: 'glad',
  tags: ['a,b', 'NULL', '"\\', ''],
}
const nulls = Object.fromEntries(Object.keys(full).map((name) => [name, null]))
const everything = [
  full,
  { ...nulls, id: 2 },
  { ...full, id: 3, big: -(2n ** 63n), body: '', flag: false, doc: 'null', bytes: Buffer.alloc(0), tags: [] },
]

describeTargets('the values of a table parameter', (t) => {
  const { types } = t
  t.schema(`create table kept (
    id ${types.int}, big ${types.bigint}, ratio ${types.float}, price decimal(10, 2), body ${types.longText},
    flag ${types.boolean}, born ${types.date}, opens ${types.time}, seen ${types.timestamp}, doc ${types.json},
    bytes ${types.binary}, token ${types.uuid}, mood ${types.text},
    tags ${t.pick({ postgres: 'text[]', default: types.json })})`)
  t.seed('delete from kept')

  const echo = async (type, values: unknown[]) => {
    const rows = param.table(
      values.map((v, id) => ({ id, v })),
      shape({ id: column.int(), v: type }),
    )
    expect(await t.db.query('select v from @rows r order by id', { rows }, { as: type })).toEqual(values)
  }

  it('come back as they went', async () => {
    const rows = param.table(everything, Everything)
    expect(await t.db.query('select * from @rows r order by id', { rows }, { as: Everything })).toEqual(everything)
  })

  it('are stored exactly, and then equal what is stored', async () => {
    const rows = param.table(everything, Everything)
    await t.db.execute('insert into kept select * from @rows r', { rows })
    expect(await t.db.query('select * from kept order by id', {}, { as: Everything })).toEqual(everything)
    const compared = ['big', 'ratio', 'price', 'body', 'flag', 'born', 'opens', 'seen', 'bytes', 'token', 'mood']
    const sql = `select count(*) from kept k join @rows r on ${compared.map((c) => `r.${c} = k.${c}`).join(' and ')}`
    expect(await t.db.executeScalar(sql, { rows })).toBe(2)
  })

  it('compare with bound values', async () => {
    const sql = 'select id from @rows r where seen = @seen and born = @born and body = @body and big = @big'
    expect(await t.db.query(sql, { ...full, rows: param.table(everything, Everything) })).toEqual([{ id: 1 }])
  })

  it('keep long text and long binary whole', async () => {
    await echo(column.text(), ['é😀'.repeat(100_000)])
    await echo(column.binary(), [Buffer.alloc(70_000, 7)])
  })

  it('keep text that looks like something else', () =>
    echo(column.text().nullable(), ['null', 'NULL', null, '007', '1e3', 'true', '{"a": 1}', '[1]', '"q"', ' x ']))

  it('keep any text and any float', async () => {
    const texts = fc.sample(fc.string({ unit: 'grapheme' }), { seed: 6, numRuns: 200 })
    await echo(column.text(), [...texts, ...fc.sample(fc.string(), { seed: 6, numRuns: 200 })])
    const floats = fc.double({ min: 1e-300, max: 1e300, noNaN: true })
    await echo(column.float(), fc.sample(floats, { seed: 6, numRuns: 300 }))
  })

  it.runIf(t.is('sqlite'))('hold floats that long lists of values and of tuples find again', async () => {
    const floats = [
      5e-324,
      -1 / 3,
      0.5,
      7,
      ...fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { seed: 6, numRuns: 3000 }),
    ]
    const rows = param.table(
      floats.map((x) => ({ x })),
      shape({ x: column.float() }),
    )
    const found = (test, list) =>
      t.db.executeScalar(`select count(*) from @rows as r where ${test} in @list`, { rows, list })
    expect([
      await found('x', floats),
      await found(
        '(1, x)',
        floats.map((x) => [1, x]),
      ),
    ]).toEqual([floats.length, floats.length])
  })

  it('keep integers beyond 32 bits', () => echo(column.int(), [1, Number.MAX_SAFE_INTEGER]))

  it.skipIf(t.is('mssql'))('keep every digit of a long decimal', () =>
    echo(column.decimal(38, 10), ['1234567890123456789012345678.0123456789', '0.0000000001']),
  )

  it.runIf(t.is('mysql'))('keep unsigned keys', () => echo(column.bigint(), [2n ** 64n - 1n, -1n]))

  it.runIf(t.is('sqlite'))('refuse an integer that would be clipped', async () => {
    await rejection(echo(column.bigint(), [2n ** 63n]), 'INVALID_PARAMETER')
  })

  it('keep a NUL in text, or refuse it', async () => {
    const sent = echo(column.text(), ['a\0b'])
    await (t.is('postgres') ? rejection(sent, 'INVALID_PARAMETER') : sent)
  })

  it('keep arrays of any item', async () => {
    await echo(column.array(column.bigint()), [[9007199254740993n], [], [1n, 2n]])
    await echo(column.array(column.json()), [[{ a: '"' }, 'text']])
    await echo(column.array(column.timestamp()), [[full.seen]])
  })

  it('compare and sort decimals as numbers', async () => {
    const prices = ['10.00', '9.50', '1.25'].map((price) => ({ price }))
    const Price = shape({ price: column.decimal(18, 2) })
    const sql = 'select price from @rows r where price > 2 order by price'
    const found = await t.db.query(sql, { rows: param.table(prices, Price) }, { as: Price })
    expect(found).toEqual([{ price: '9.50' }, { price: '10.00' }])
  })
})

describeTargets(
  'a table parameter and collations',
  (t) => {
    t.schema(`
      create table word (
        loose varchar(20) collate utf8mb4_unicode_520_ci, exact varchar(20) collate utf8mb4_bin,
        narrow varchar(20) character set latin1, old varchar(20) character set utf8mb3);
      insert into word values ('é', 'é', 'é', 'é')`)

    it.each([
      ['loose', 2],
      ['exact', 1],
      ['narrow', 2],
      ['old', 2],
    ])('compares by the collation of the column %s', async (name, matches) => {
      const rows = param.table([{ v: 'é' }, { v: 'É' }], shape({ v: column.text() }))
      const join = `word w join @rows r on r.v = w.${name}`
      expect(await t.db.executeScalar(`select count(*) from ${join}`, { rows })).toBe(matches)
      expect(await t.db.execute(`update ${join} set w.exact = 'é'`, { rows })).toBe(1)
      expect(await t.db.executeScalar(`select count(*) from word where ${name} in @rows`, { rows })).toBe(1)
    })
  },
  ['mysql'],
)

describeTargets(
  "a table parameter and PostgreSQL's own types",
  (t) => {
    t.schema(`
      create type mood as enum ('glad', 'sad');
      create table event (plain timestamp, zoned timestamptz, mood mood, a json, b jsonb)`)
    t.seed('delete from event')
    const Event = shape({ at: column.timestamp(), mood: column.enum(['glad', 'sad']), doc: column.json() })
    const rows = () => param.table([{ at: full.seen, mood: 'sad', doc: full.doc }], Event)

    it('fills and matches timestamps with and without a zone, enums, json and jsonb', async () => {
      const insert = 'insert into event select at, at, cast(mood as mood), doc, doc from @rows r'
      await t.db.execute(insert, { rows: rows() })
      expect(await t.db.query('select * from event')).toEqual([
        { plain: full.seen, zoned: full.seen, mood: 'sad', a: full.doc, b: full.doc },
      ])
      const join = 'select count(*) from event e join @rows r on r.at = e.plain and r.at = e.zoned and r.doc = e.b'
      expect(await t.db.executeScalar(join, { rows: rows() })).toBe(1)
    })

    it("leaves the connection's zone as it was", () =>
      t.db.withConnection(async (connection) => {
        const before = await connection.executeScalar('show time zone')
        await connection.query('select at from @rows r', { rows: rows() })
        expect(await connection.executeScalar('show time zone')).toBe(before)
      }))

    it('gives integers that functions and date arithmetic take', async () => {
      const rows = param.table([{ n: 2 }], shape({ n: column.int() }))
      const sql = `select repeat('a', n) as text, date '2031-03-01' + n as day from @rows r`
      expect(await t.db.query(sql, { rows })).toEqual([{ text: 'aa', day: '2031-03-03' }])
    })
  },
  ['postgres'],
)
