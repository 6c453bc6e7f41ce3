import { column, SqlBuilder } from 'quern'
import { describe, expect, it } from 'vitest'
import { thrown } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'
import { idsOf } from '../support/tracks.js'

const KEYS = {
  qty: { sql: 'qty', as: column.int() },
  big: { sql: 'big', as: column.bigint() },
  price: { sql: 'price', as: column.decimal(10, 2) },
  twice: { sql: 'price + price', as: column.decimal(10, 2) },
  unsized: { sql: 'price', as: column.decimal() },
  half: { sql: 'price * 0.5', as: column.decimal() },
  ratio: { sql: 'ratio', as: column.float() },
  name: { sql: 'name', as: column.text() },
  live: { sql: 'live', as: column.boolean() },
  held: { sql: 'held', as: column.date() },
  opens: { sql: 'opens', as: column.time() },
  seen: { sql: 'seen', as: column.timestamp() },
  token: { sql: 'token', as: column.uuid() },
  kind: { sql: 'kind', as: column.enum(['ep', 'lp']) },
}
const TOKEN = '0000000a-0000-4000-8000-000000000000'
const HUGE = '9'.repeat(30)
const filtered = (input: string | object) =>
  new SqlBuilder().filterBy(typeof input === 'string' ? new URLSearchParams(input) : input, KEYS)

describeTargets('filterBy', (t) => {
  const { text, float, boolean, timestamp, uuid } = t.types
  const kind = t.pick({ postgres: 'kind', mysql: "enum ('ep', 'lp')", default: 'varchar(2)' })
  if (t.is('postgres')) t.schema("create type kind as enum ('ep', 'lp')")
  t.schema(`create table item (id integer, qty smallint, big bigint, price decimal(10, 2), ratio ${float}, name ${text},
      live ${boolean}, held date, opens time, seen ${timestamp}, token ${uuid}, kind ${kind});
    insert into item values
      (1, 1, 9007199254740993, 0.99, 0.1, 'Água, 100%', ${t.types.true}, '2031-03-01', '09:05:00', '2031-03-01 00:00:00', '${TOKEN}', 'ep'),
      (2, 3, 9007199254740992, 1.00, 2.5, 'agua', ${t.types.false}, '2031-03-02', '13:45:00', '2031-03-01 23:59:59.999999', null, 'lp'),
      (3, -3, null, -0.01, null, 'AGUA', null, null, null, '2031-03-02 00:00:00', null, null);
    insert into item (id) values (4)`)
  const run = async (builder: SqlBuilder, table = 'item') =>
    idsOf(await t.db.query(builder.addTemplate(`select id from ${table} /**where**/ order by id`)))

  it.each<[string | object, number[]]>([
    ['qty=1', [1]],
    ['qty[eq]=+3 ', [2]],
    ['qty=1&qty=3', [1, 2]],
    ['qty[]=1&qty[1]=-3&qty[]=', [1, 3]],
    ['qty[ne]=1&qty[ne][]=3', [3, 4]],
    ['qty=&name= &price[lt]=', [1, 2, 3, 4]],
    [{ qty: [], name: null, price: { lt: undefined } }, [1, 2, 3, 4]],
    [{ qty: { gte: 1, lt: '3' } }, [1]],
    [{ 'qty[gte]': '1', qty: { 0: '3', 1: '-3' } }, [2]],
    ['qty=70000&qty=3000000000&qty=1', [1]],
    [`qty=${HUGE}`, []],
    [`qty[ne]=${HUGE}`, [1, 2, 3, 4]],
    [`qty[lt]=${HUGE}&qty[gt]=-${HUGE}&qty[lte]=18446744073709551615`, [1, 2, 3]],
    [`qty[gte]=${HUGE}`, []],
    ['big=9007199254740993', [1]],
    ['price=.99&price=1', [1, 2]],
    ['twice=1.98&twice=-0.02', [1, 3]],
    ['price=0.991', []],
    ['unsized=0.99', [1]],
    ['unsized=1.000&unsized=-.01&unsized=0', [2, 3]],
    ['unsized[ne]=0.99', [2, 3, 4]],
    ['unsized[gt]=0.5&unsized[lt]=0.995', [1]],
    [`unsized[lt]=${HUGE}`, [1, 2, 3]],
    ['half[gte]=0.495', [1, 2]],
    ['half[gte]=0.49600000000000000001', [2]],
    ['half[lt]=0.49600000000000000001', [1, 3]],
    ['price[gte]=0.990000000000000000000000000000000000000000001', [2]],
    ['price[lt]=0.994', [1, 3]],
    ['price[lte]=0.986', [3]],
    ['twice[gt]=-0.0201', [1, 2, 3]],
    ['price[gt]=-0.001', [1, 2]],
    ['price[lt]=1e300', [1, 2, 3]],
    ['ratio=0.1&ratio=7', [1]],
    ['ratio[gt]=1e-320&ratio[lt]=1e300', [1, 2]],
    ['name=agua', [2]],
    ['name=agua ', []],
    [{ name: ['Água, 100%', '😀'] }, [1]],
    ['name[ne]=agua', [1, 3, 4]],
    ['name[gte]=a&name[lt]=😀', [1, 2]],
    ['name[contains]=GU', [1, 2, 3]],
    [{ name: { contains: 'a, 100%' } }, [1]],
    ['name[startsWith]=a\u0301G', [1]],
    ['name[startsWith]=gua', []],
    ['name[null]=true', [4]],
    ['name[null]=No', [1, 2, 3]],
    ['live=ON', [1]],
    [{ live: false }, [2]],
    ['live[ne]=1&live[ne]=0', [3, 4]],
    ['held=2031-03-01&held=2031-03-05', [1]],
    ['held[gte]=2031-03-02', [2]],
    ['opens=9:05', [1]],
    ['opens[gt]=09:05:00', [2]],
    ['seen=2031-03-01', [1, 2]],
    ['seen[ne]=2031-03-01', [3, 4]],
    ['seen[lte]=2031-03-01', [1, 2]],
    ['seen[gt]=2031-03-01', [3]],
    ['seen[lt]=2031-03-02&seen[gte]=0001-01-01&seen[lte]=9999-12-31', [1, 2]],
    ['seen[gt]=2031-03-01T00:00', [2, 3]],
    ['seen=2031-03-01T23:59:59.999999Z', [2]],
    ['seen[gt]=2031-03-01T23:59:59.9999989', [2, 3]],
    [{ seen: ['2031-03-02T02:00+02:00', new Date('2031-03-01')] }, [1, 3]],
    [`token=${TOKEN.toUpperCase()}&token=${TOKEN.replace('a', 'b')}`, [1]],
    [`token[ne]=${TOKEN}`, [2, 3, 4]],
    ['token[ne]=00000000-0000-f000-0100-000000000000', [1, 2, 3, 4]],
    ['kind=lp', [2]],
    ['kind=lp&kind=ep', [1, 2]],
  ])('reads %j', async (input, ids) => {
    expect(await run(filtered(input))).toEqual(ids)
  })

  it('takes 1,000 values of any kind', async () => {
    const list = (value: (at: number) => unknown) => Array.from({ length: 1000 }, (_, at) => value(at))
    const day = (at: number) => new Date(Date.UTC(2031, 2, 1 - at)).toISOString().slice(0, 10)
    expect(await run(filtered({ qty: list(String), price: list((at) => at / 100) }))).toEqual([1, 2])
    expect(await run(filtered({ seen: list(day) }))).toEqual([1, 2])
    expect(await run(filtered({ name: list((at) => `Água, ${at}%`) }))).toEqual([1])
  })

  it('leaves keys out of a copy, for a facet', async () => {
    const builder = filtered('qty[gt]=0&qty[lt]=2&live=yes&price[gt]=0').where('id < 4')
    expect(await run(builder.without('qty', 'live'))).toEqual([1, 2])
    expect(await run(builder)).toEqual([1])
    const grouped = new SqlBuilder().whereAny((any) => any.filterBy({ qty: 1 }, KEYS))
    expect(await run(grouped.without('qty'))).toEqual([1, 2, 3, 4])
  })

  describe.each(t.is('mysql') ? ['latin1', 'utf8mb3'] : [])('on a %s column', (charset) => {
    t.schema(`create table ${charset} (id integer, name varchar(20) character set ${charset}, key (name));
      insert into ${charset} values (1, 'Água'), (2, '?')`)

    it('takes text that the column cannot hold', async () => {
      expect(await run(filtered({ name: ['😀', 'Água', 'Кино'] }), charset)).toEqual([1])
      expect(await run(filtered({ name: { ne: '😀', lt: '😀' } }), charset)).toEqual([1, 2])
      expect(await run(filtered({ name: { contains: '😀' } }), charset)).toEqual([])
      const search = new SqlBuilder().search('name', 'agua -😀 -я', { accents: 'ignore', syntax: 'web' })
      expect(await run(search, charset)).toEqual([1])
    })
  })
})

describe('filterBy', () => {
  it.each<[string | object, string]>([
    ['colour=red', '"colour". The filter keys are "qty"'],
    ['colour=', '"colour"'],
    ['__proto__=1', '"__proto__"'],
    ['constructor[eq]=1', '"constructor"'],
    [JSON.parse('{"__proto__":{"qty":1}}'), '"__proto__"'],
    ['qty[constructor]=1', '"qty" has no operator "constructor". Its operators are "eq"'],
    ['qty[contains]=1', '"qty" has no operator'],
    ['qty[gt][lt]=1', '"qty"'],
    ['qty[gt=1', '"qty[gt"'],
    ...['abc', '1,5', '1.5', '0x10', '1 000', '--1'].map((text): [object, string] => [{ qty: text }, '"qty" takes']),
    [{ qty: Number.NaN }, '"qty"'],
    [{ qty: Promise.resolve(1) }, '"qty"'],
    [{ big: 2 ** 53 }, '"big"'],
    ['price=1,5', '"price"'],
    ['unsized=1e-31', '"unsized" takes a number'],
    ['unsized[lt]=1e38', '"unsized" takes a number'],
    ['ratio=1e999', '"ratio"'],
    ['held=03/04/2031', '"held"'],
    ['held=2031-02-30', '"held"'],
    ['seen=0001-01-01T00:00%2B05:00', '"seen"'],
    ['opens=24:00', '"opens"'],
    ['live=maybe', '"live"'],
    ['name[null]=2', '"name"'],
    ['kind=cd', '"kind" takes one of "ep" and "lp"'],
    ['token=abc', '"token"'],
    [`token[lt]=${TOKEN}`, '"token" has no operator "lt"'],
    ['name=a%00b', '"name"'],
    [{ name: '\ud800' }, '"name"'],
    [{ qty: Array(1001).fill(1) }, '"qty" has more than 1000'],
    [new URL('http://localhost/?qty=1'), 'URLSearchParams'],
  ])('refuses %j', (input, message) => {
    expect(thrown(() => filtered(input), 'INVALID_INPUT').message).toContain(message)
  })
})
