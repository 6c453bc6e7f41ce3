import { join } from 'node:path'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { folderWith } from '../support/folders.js'
import { seeded } from '../support/property.js'
import { describeTargets } from '../support/targets.js'
import { quern } from './quern.js'

/** Every relation, drawn or stored, has these: two integers, a text and a decimal. */
const NAMES = ['id', 'n', 't', 'd']
const STATEMENTS = 300

/** Draws statements. `plain` says of each column whether it is a NOT NULL one reached by inner joins alone. */
function drawer(random, flavour) {
  const pick = (list) => list[random.nextInt(0, list.length - 1)]
  let aliases = 0
  const relation = (depth, ctes) => {
    const alias = `r${aliases++}`
    if (depth > 0 && random.nextInt(0, 2) === 0) {
      const inner = query(depth - 1, ctes)
      return { alias, sql: `(${inner.sql}) ${alias}`, plain: inner.plain }
    }
    const [name, plain] = pick([...Object.entries(STORED), ...ctes])
    return { alias, sql: `${name} ${alias}`, plain }
  }
  const select = (depth, ctes) => {
    const sources = [relation(depth, ctes)]
    let from = sources[0].sql
    for (let joins = random.nextInt(0, 2); joins > 0; joins--) {
      const kind = pick([
        'join',
        'join',
        'left join',
        'right join',
        flavour === 'mysql' ? 'left outer join' : 'full join',
      ])
      const added = [relation(depth, ctes)]
      if (random.nextInt(0, 4) === 0) added.push(relation(0, ctes))
      const [one, two] = added
      const right = two ? `(${one.sql} join ${two.sql} on ${one.alias}.id = ${two.alias}.id)` : one.sql
      from += ` ${kind} ${right} on ${pick(sources).alias}.id = ${one.alias}.${pick(['id', 'n'])}`
      for (const source of [...(/right|full/.test(kind) ? sources : []), ...(/left|full/.test(kind) ? added : [])])
        source.plain = []
      sources.push(...added)
    }
    const refs = NAMES.map((name, at) => {
      const [source, index] = [pick(sources), at < 2 ? random.nextInt(0, 1) : at]
      return { sql: `${source.alias}.${NAMES[index] ?? name}`, plain: source.plain[index] === true }
    })
    const [id, n, t, d] = refs.map(({ sql }) => sql)
    const written = (items, rest = '') =>
      `select ${items.map((item, at) => `${item} as ${NAMES[at]}`).join(', ')} from ${from}${rest}`
    const totals = [`count(${pick(['*', n])})`, `${pick(['min', 'max'])}(${t})`, `sum(${d})`]
    const form = random.nextInt(0, 9)
    if (form === 0) return { sql: written([id, ...totals], ` group by ${id}`), plain: [refs[0].plain, true] }
    if (form === 1)
      return {
        sql: written([flavour === 'sqlite' ? id : `max(${id})`, ...totals], pick(['', ' where 1 = 0'])),
        plain: [false, true],
      }
    if (form === 2 && flavour !== 'sqlite') {
      const group =
        flavour === 'mysql'
          ? `${id} with rollup`
          : pick([`rollup (${id})`, `cube (${id})`, `grouping sets ((${id}), ())`])
      return { sql: written([id, ...totals], ` group by ${group}`), plain: [false, true] }
    }
    if (form === 3) {
      const scalar = `(select ${pick(['s.id', 'count(*)', 'max(s.id)'])} from a s where s.id = ${id} + 2)`
      return { sql: written([scalar, pick([`coalesce(${n}, ${id})`, `nullif(${n}, 1)`, `${n} + 1`]), t, d]), plain: [] }
    }
    return { sql: written([id, n, t, d]), plain: refs.map(({ plain }) => plain) }
  }
  const query = (depth, ctes) => {
    const first = select(depth, ctes)
    if (random.nextInt(0, 4) > 0) return first
    const second = select(0, ctes)
    return {
      sql: `${first.sql} ${pick(['union', 'union all'])} ${second.sql}`,
      plain: first.plain.map((one, at) => one && second.plain[at]),
    }
  }
  return () => {
    if (random.nextInt(0, 3) > 0) return query(2, [])
    const cte = query(1, [])
    const body = query(1, [
      ['w', cte.plain],
      ['w', cte.plain],
    ])
    return { ...body, sql: `with w as (${cte.sql}) ${body.sql}` }
  }
}

const STORED = {
  a: [true, false, true, true],
  b: [true, true, false, false],
  vacant: [true, true, true, true],
  joined: [true, true, true, false],
  loose: [true, false, false, true],
}

describeTargets('generated types', (t) => {
  if (!['sqlite', 'postgres', 'mysql'].includes(t.target.name)) return void it.skip('needs only a URL')
  t.schema(`
    create table a (id integer primary key, n integer, t varchar(9) not null, d decimal(6,2) not null);
    create table b (id integer primary key, n integer not null, t varchar(9), d decimal(6,2));
    create table vacant (id integer primary key, n integer not null, t varchar(9) not null, d decimal(6,2) not null);
    create view joined as select a.id, b.n, a.t, b.d from a join b on b.n = a.id;
    create view loose as select a.id, b.n, b.t, a.d from a left join b on b.n = a.id;
    insert into a values (1, null, 'x', 0.10), (2, 1, 'y', 0.20), (3, 7, 'z', 3);
    insert into b values (1, 1, null, null), (2, 2, 'p', 1.25), (5, 9, 'q', 2)`)

  it('never lie, and are exact for inner joins and counts', async () => {
    const { seed } = seeded(1)
    const numbers = fc.sample(fc.noBias(fc.nat(999_999)), { seed, numRuns: 50_000 })
    const draw = drawer({ nextInt: (least, most) => least + (numbers.pop() % (most - least + 1)) }, t.flavour)
    const drawn = Array.from({ length: STATEMENTS }, draw)
    const folder = folderWith(Object.fromEntries(drawn.map(({ sql }, at) => [`s${at}.sql`, sql])))
    const { out, status } = await quern(folder, ['generate', '*.sql', '--db', t.url, '--out', 'sql.ts'])
    expect(status, out).toBe(0)
    const { sql } = await import(join(folder, 'sql.ts'))
    const tally = { columns: 0, notNull: 0, heldNull: 0, nullableWithNoNullSeen: 0 }
    for (const [at, { sql: text, plain }] of drawn.entries()) {
      const { columns } = await t.db.describe(text)
      // MariaDB loses a column of some of these on a prepared statement's second run, so the two texts differ.
      const rows = await t.db.query(`${text} -- plain`)
      // The carried shape refuses any value that is not of the generated type.
      await expect(t.db.query(sql[`s${at}`]), text).resolves.toHaveLength(rows.length)
      for (const [index, { name, nullable }] of columns.entries()) {
        const heldNull = rows.some((row) => row[name] === null)
        if (heldNull) expect(nullable, `${name} holds NULL in: ${text}`).toBe(true)
        if (plain[index]) expect(nullable, `${name} is nullable without need in: ${text}`).toBe(false)
        tally.columns++
        tally[heldNull ? 'heldNull' : nullable ? 'nullableWithNoNullSeen' : 'notNull']++
      }
    }
    console.info(t.target.name, JSON.stringify(tally))
    expect(Math.min(tally.heldNull, tally.notNull)).toBeGreaterThan(STATEMENTS / 2)
  })
})
