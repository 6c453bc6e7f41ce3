import { byDialect, column, many, nest, SqlBuilder, shape } from 'quern'
import { describe, expect, it } from 'vitest'
import { useResponder } from '../support/tds/use-responder.js'

const wire = useResponder()
const sent = () => wire.server.statements.map((sql) => sql.replace(/\s+/g, ' ').replace(/ \)/g, ')').trim())
const run = async (builder: SqlBuilder, template = 'select id from t /**where**/ /**orderby**/') => {
  await wire.db.query(builder.addTemplate(template))
  return sent().at(-1)
}

describe('NULL order', () => {
  const last = (value: string) => `CASE WHEN (${value}) IS NULL THEN 1 ELSE 0 END`
  it.each([
    ['select id from t', 'n nulls first, id desc nulls last', 'select id from t ORDER BY n, id desc'],
    ['select id from t', 'n nulls last', `select id from t ORDER BY ${last('n')}, n`],
    ['select a + b as n from t', 'n nulls last', `select a + b as n from t ORDER BY ${last('a + b')}, n`],
    ['select top (5) a + b from t', '1 nulls last', `select top (5) a + b from t ORDER BY ${last('a + b')}, 1`],
    [
      'with c as (select n from t) select distinct c.n from c',
      'c.n nulls last',
      `with c as (select n from t) SELECT * FROM (select distinct c.n from c) quern_sorted ORDER BY ${last('n')}, n`,
    ],
    [
      'select [n] from t union select m from u',
      '1 nulls last',
      `SELECT * FROM (select [n] from t union select m from u) quern_sorted ORDER BY ${last('[n]')}, [n]`,
    ],
  ])('sorts %s by %s', async (template, order, sql) => {
    expect(await run(new SqlBuilder().orderBy(order), `${template} /**orderby**/`)).toBe(sql)
  })
})

describe('conditions', () => {
  it('ignores accents by a collation of its own choice', async () => {
    const sql = await run(new SqlBuilder().search('name', '"Łódź [1]" -água', { accents: 'ignore', syntax: 'web' }))
    expect(sql).toContain("N'ł', N'l')")
    expect(sql).toMatch(/\(NOT \(.* collate Latin1_General_100_CI_AI like @_p2 escape '!'\)\) OR \(name is null\)/)
    expect(wire.server.last.values).toEqual(['%Lodz ![1]%', '%agua%'])
  })

  it('compares each kind of filter in its own type', async () => {
    const keys = {
      name: { sql: byDialect({ mssql: '[name]' }), as: column.text() },
      qty: { sql: 'qty', as: column.int() },
      price: { sql: 'a + b', as: column.decimal(10, 2) },
      seen: { sql: 'seen', as: column.timestamp() },
      live: { sql: 'live', as: column.boolean() },
    }
    const query = 'name=a&name[lt]=b&name[startsWith]=c&qty[ne]=3000000000&price=1&price=2.5&seen=2031-03-01&live=on'
    const sql = await run(new SqlBuilder().filterBy(new URLSearchParams(query), keys))
    expect(sql).toContain(
      '[name] in (@_p1) and cast([name] as nvarchar(max)) collate Latin1_General_100_BIN2 in (@_p1)',
    )
    expect(sql).toContain('(a + b) in (cast(@_p5 as decimal(18, 2)), cast(@_p6 as decimal(18, 2)))')
    expect(wire.server.last.parameters.map(({ type }) => type).slice(3)).toEqual([
      'bigint',
      'nvarchar(4000)',
      'nvarchar(4000)',
      'datetime2(7)',
      'datetime2(7)',
      'bit',
    ])
  })
})

describe('pages', () => {
  it('counts no further than maxTotal, and then asks for the children', async () => {
    wire.server.on('offset', { columns: { id: 'int' }, rows: [[3]] })
    wire.server.on('count_big', { columns: [['', 'bigint']], rows: [[6]] })
    wire.server.on('from child', { columns: { id: 'int', t_id: 'int' }, rows: [[8, 3]] })
    const Id = shape({ id: column.int().key() })
    const as = nest(Id, { children: many(Id, {}, { query: 'select * from child where t_id in @keys', by: 't_id' }) })
    const page = await wire.db.queryPage(
      'select distinct id from t order by id',
      {},
      { as, page: 1, size: 1, maxTotal: 5 },
    )
    expect(page).toMatchObject({ items: [{ id: 3, children: [{ id: 8 }] }], total: 5, capped: true })
    expect(sent().join('\n')).toContain('1 as n from (select distinct id from t) as quern_rows (c1)) as quern_first')
    expect(sent().at(-1)).toBe('select * from child where t_id in (@_p1)')
  })

  it.each([
    ['select id from t where a = 1 or b = 2', 'where (a = 1 or b = 2) and (n + 1) > @_p1', '(n + 1)'],
    ['select id from t group by id, n', 'quern_rows where quern_rows.quern_term_0 > @_p1', 'quern_rows.quern_term_0'],
  ])('follows the order of %s into its NULLs, and back', async (sql, condition, key) => {
    const added = sql.includes('group') ? { quern_term_0: 'int' } : {}
    const columns = { id: 'int', ...added, quern_key_0: 'int', quern_exact_0: 'varchar(50)' }
    const rowOf = (n: number | null) => [n ?? 9, ...Object.keys(added).map(() => n), n, n && String(n)]
    const reply = (...keys: (number | null)[]) => wire.server.once('select', { columns, rows: keys.map(rowOf) })
    const fetch = (after?: string) =>
      wire.db.queryKeyset(`${sql} order by n + 1 nulls last option (recompile)`, {}, { size: 1, after, previous: true })
    reply(1, 2)
    const { next } = await fetch()
    reply(2)
    reply(null)
    const second = await fetch(next)
    reply(1)
    expect([second.items, await fetch(second.previous)]).toEqual([
      [{ id: 2 }],
      { items: [{ id: 1 }], next, previous: null },
    ])
    const [first, values, nulls, back] = sent()
    expect(first).toContain(`${key} is not null order by`)
    expect(values).toContain(condition)
    expect(nulls).toContain(`${key} is null order by`)
    expect(back).toMatch(/ < @_p1 order by \S+ desc offset .* option \(recompile\)$/)
  })
})
