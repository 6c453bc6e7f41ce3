import { type Database, SqlBuilder } from 'quern'
import { describe, expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'
import { ALL_IDS, idsOf, TRACKS, useTracks } from '../support/tracks.js'

const ALL = 'select * from track'

/** The ids of every page in turn. */
async function walk(db: Database, statement: Parameters<Database['query']>[0], orderBy: string[], size: number) {
  const ids: unknown[] = []
  let after: string | undefined
  do {
    const { items, next } = await db.queryKeyset(statement, { org: 3 }, { orderBy, size, after })
    ids.push(...idsOf(items))
    expect(ids.length, 'rows are repeated').toBeLessThan(50)
    if (next !== null) expect([next, items.length]).toEqual([expect.stringMatching(/^[\w-]+$/), size])
    after = next ?? undefined
  } while (after !== undefined)
  return ids
}

describeTargets('queryKeyset', (t) => {
  useTracks(t)
  const cursorAfterTwo = async (orderBy: string[]) =>
    (await t.db.queryKeyset(ALL, {}, { orderBy, size: 2 })).next as string

  it("returns the statement's own columns, and no cursor after the last row", async () => {
    expect(await t.db.queryKeyset(ALL, {}, { orderBy: ['id'], size: '7' })).toEqual({ items: TRACKS, next: null })
    const none = await t.db.queryKeyset(`${ALL} where id < 0`, {}, { orderBy: ['id'], size: 7 })
    expect(none).toEqual({ items: [], next: null })
  })

  it.each([
    [['id'], ALL_IDS],
    [['-name'], ALL_IDS.toReversed()],
    [
      ['price', '-id'],
      [4, 1, 6, 2, 3, 5, 7],
    ],
    [
      ['-org', 'price', 'id'],
      [7, 4, 6, 5, 1, 2, 3],
    ],
  ])('visits every row once by %j', async (orderBy, ids) => {
    for (const size of [1, 2, 7]) expect(await walk(t.db, ALL, orderBy, size)).toEqual(ids)
  })

  it.each([
    ['an OR', `${ALL} where id = 1 or org = @org or id = 4`, [1, 4, 7]],
    ['GROUP BY', 'select org as id, count(*) as n from track group by org', [1, 2, 3]],
    ['UNION', 'select org as id from track union select id from genre', [1, 2, 3, 4]],
    ['a CTE', 'with c as (select id from track where org < @org) select id from c', [1, 2, 3, 4, 5, 6]],
    ['an expression', 'select 10 - id as id from track where org = 1', [7, 8, 9]],
    ['a trailing semicolon and comment', `${ALL}; -- all`, ALL_IDS],
    ['a template', new SqlBuilder().where('org in @orgs', { orgs: [2] }).addTemplate(`${ALL} /**where**/`), [4, 5, 6]],
  ])('pages over %s', async (_, statement, ids) => {
    expect(await walk(t.db, statement, ['id'], 2)).toEqual(ids)
  })

  it('orders by the names that camel-cased rows have', async () => {
    const db = t.open({ naming: 'camelCase' })
    expect(await walk(db, 'select id, name as track_name from track', ['-trackName'], 3)).toEqual(ALL_IDS.toReversed())
  })

  it('does not take a parameter or a comment for the column that a property names', async () => {
    const db = t.open({ naming: 'camelCase' })
    const sql = 'select id, name as track_name from track where name > @trackName -- by trackName'
    const { items } = await db.queryKeyset(sql, { trackName: 'f' }, { orderBy: ['-trackName'], size: 3 })
    expect(idsOf(items)).toEqual([7, 6])
  })

  it('neither skips nor repeats when earlier rows go, and on another Database', async () => {
    const after = await cursorAfterTwo(['id'])
    await t.db.execute('delete from track where id <= 2')
    expect(idsOf((await t.open().queryKeyset(ALL, {}, { orderBy: ['id'], size: 2, after })).items)).toEqual([3, 4])
  })

  it('refuses a damaged cursor', async () => {
    const orderBy = ['name', 'id']
    const good = await cursorAfterTwo(orderBy)
    const changed = [...good].map((c, i) => `${good.slice(0, i)}${c === 'A' ? 'w' : 'A'}${good.slice(i + 1)}`)
    const foreign = ['{}', '[]', 'null', '["a"]'].map((json) => Buffer.from(json).toString('base64url'))
    for (const after of ['!', "' or 1=1", good.slice(0, -3), good + good, 7, {}, ...foreign, ...changed]) {
      await rejection(t.db.queryKeyset(ALL, {}, { orderBy, size: 2, after: after as string }), 'INVALID_INPUT')
    }
  })

  it.each([[['name']], [['-id']], [['org', 'id']]])(
    'refuses a cursor made for another order than %j',
    async (orderBy) => {
      const after = await cursorAfterTwo(['id'])
      await rejection(t.db.queryKeyset(ALL, {}, { orderBy, size: 2, after }), 'INVALID_INPUT')
    },
  )

  it.each([0, -1, 1.5, 'x', 1001])('refuses the size %j', async (size) => {
    await rejection(t.db.queryKeyset(ALL, {}, { orderBy: ['id'], size }), 'INVALID_INPUT')
  })

  it.each([[[]], [['nothing']], [['id; delete from track']], [['(select 1)']]])(
    'refuses the order %j',
    async (orderBy) => {
      await expect(t.db.queryKeyset(ALL, {}, { orderBy, size: 2 })).rejects.toMatchObject({ name: 'QuernError' })
      expect(await t.db.executeScalar('select count(*) from track')).toBe(7)
    },
  )

  it('fails rather than lose rows when the keys are not unique', async () => {
    await rejection(walk(t.db, ALL, ['org'], 2), 'INVALID_STATEMENT')
  })

  it.each(['', '-'])("leaves NULL keys where the database puts them, by '%scomposer'", async (sign) => {
    const sorted = await t.db.query(`${ALL} order by composer ${sign && 'desc'}, id`)
    for (const size of [1, 2]) expect(await walk(t.db, ALL, [`${sign}composer`, 'id'], size)).toEqual(idsOf(sorted))
  })

  describe('on values that JavaScript would round', () => {
    const { timestamp, float, text, binary, boolean } = t.types
    const wide = t.is('sqlite') ? '0.1000000000000' : '0.1000000000000000000'
    const hex = (n: number) => t.pick({ postgres: `'\\xff0${n}'`, mssql: `0xff0${n}`, default: `x'ff0${n}'` })
    const rows = [1, 2, 3, 4, 5].map(
      (n) =>
        `(${n}, '2031-03-01 12:00:00.00000${n}', 900719925474099${n + 1}, ${wide}${n}, ${1 + n * 2 ** -52}e0,
          0.${n}, '${10 ** (5 - n) * n}', ${hex(n)}, '2031-03-0${n}', ${n > 2 ? t.types.true : t.types.false})`,
    )
    t.schema(`
      create table fine (
        id integer, seen ${timestamp}, big bigint, cost decimal(30,20), ratio ${float},
        single ${t.pick({ mysql: 'float', default: 'real' })}, word ${text}, bytes ${binary}, held date, live ${boolean}
      );
      insert into fine values ${rows.join(', ')}`)

    it.each(['seen', 'big', 'cost', 'ratio', 'single', 'word', 'bytes', 'held'])('is exact on %s', async (column) => {
      const sql = `select id, ${column} from fine`
      // SQL Server's driver cannot return such a decimal, and says so.
      if (column === 'cost' && t.is('mssql')) return void (await rejection(walk(t.db, sql, [column], 1), 'MAPPING'))
      expect(await walk(t.db, sql, [column], 1)).toEqual([1, 2, 3, 4, 5])
      expect(await walk(t.db, sql, [`-${column}`], 2)).toEqual([5, 4, 3, 2, 1])
    })

    it('is exact on a boolean', async () => {
      expect(await walk(t.db, 'select id, live from fine', ['-live', 'id'], 1)).toEqual([3, 4, 5, 1, 2])
    })
  })

  describe.skipIf(t.is('mssql'))('on keys that are nearly the same', () => {
    const loose = t.pick({ postgres: 'numeric', sqlite: 'text collate nocase', default: 'varchar(9)' })
    t.schema(`create table near (id integer, loose ${loose}, exact varchar(600))`)
    t.seed('delete from near')
    const fill = (column: string, values: string[]) =>
      t.db.execute(
        `insert into near (id, ${column}) values (@id, @value)`,
        values.map((value, at) => ({ id: at + 1, value })),
      )

    it('fails rather than lose a row that only the database holds equal', async () => {
      await fill('loose', t.is('postgres') ? ['1.0', '1.00', '2'] : ['a', 'A', 'b'])
      const error = await rejection(walk(t.db, 'select * from near', ['loose'], 1), 'INVALID_STATEMENT')
      expect(error.message).toContain('same keys')
      expect(await walk(t.db, 'select * from near', ['loose', 'id'], 1)).toEqual([1, 2, 3])
    })

    it.skipIf(t.is('mysql'))('pages over keys that differ only in case, where case counts', async () => {
      await fill('exact', ['ab', 'aB', 'Ab', 'AB'])
      const sorted = idsOf(await t.db.query('select id from near order by exact'))
      for (const size of [1, 2]) expect(await walk(t.db, 'select * from near', ['exact'], size)).toEqual(sorted)
    })

    it.each([1, 2, 3])('loses and repeats no row whose long key differs late, in pages of %i', async (size) => {
      await fill(
        'exact',
        [...'cadb'].map((end) => 'x'.repeat(500) + end),
      )
      const ids = await walk(t.db, 'select * from near', ['exact', 'id'], size).catch((error) => error.message)
      // MariaDB sorts by the first 256 characters.
      if (t.is('mysql') && typeof ids === 'string') expect(ids).toContain('long keys')
      else expect(ids.toSorted()).toEqual([1, 2, 3, 4])
    })
  })

  describe.runIf(t.is('postgres', 'mysql'))('on an enum', () => {
    const labels = "enum ('low', 'high', 'extreme')"
    if (t.is('postgres')) t.schema(`create type level as ${labels}; create table task (id integer, level level)`)
    if (t.is('mysql')) t.schema(`create table task (id integer, level ${labels})`)

    it('follows its order, or is refused where it sorts and compares differently', async () => {
      await t.db.execute("insert into task values (1, 'low'), (2, 'high'), (3, 'extreme')")
      const ids = walk(t.db, 'select * from task', ['level', 'id'], 1)
      if (t.is('mysql')) await rejection(ids, 'UNSUPPORTED')
      else expect(await ids).toEqual([1, 2, 3])
    })
  })
})
