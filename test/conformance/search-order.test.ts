import { byDialect, column, type Database, nest, one, SqlBuilder, type Statement, shape } from 'quern'
import { describe, expect, it } from 'vitest'
import { rejection, thrown } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'
import { idsOf } from '../support/tracks.js'

/** The ids of every page, going forward and then back again. */
async function walk(db: Database, statement: Statement, size: number) {
  const fetch = (after?: string) => db.queryKeyset(statement, { near: 3 }, { size, after, previous: true })
  const pages = [await fetch()]
  expect(pages[0].previous).toBeNull()
  while (pages.at(-1).next !== null && pages.length < 400) pages.push(await fetch(pages.at(-1).next))
  for (let at = pages.length - 1, page = pages[at]; at > 0; at--) {
    page = await fetch(page.previous)
    expect([page.items, page.previous === null]).toEqual([pages[at - 1].items, at === 1])
  }
  return pages.flatMap(({ items }) => items)
}

describeTargets('ordering and cursors', (t) => {
  t.schema(`create table disc (id integer primary key, rating integer, shelf_id integer, title ${t.types.text});
    create table shelf (id integer primary key, place integer);
    insert into shelf values (1, 20), (2, 10)`)
  t.seed(`delete from disc;
    insert into disc values (1, 5, 1, 'e'), (2, null, 2, 'dd'), (3, 1, null, 'ccc'), (4, 5, 2, null), (5, null, 1, 'a')`)
  const sorted = (template: string, order: string) =>
    new SqlBuilder().orderBy(order).addTemplate(`${template} /**orderby**/`)
  const JOIN = 'from disc d left join shelf s on s.id = d.shelf_id'

  it.each([
    ['select * from disc', 'rating nulls last, id', [3, 1, 4, 2, 5]],
    ['select * from disc', 'rating NULLS FIRST, id desc', [5, 2, 3, 4, 1]],
    ['select id from disc', 'rating desc nulls first, title nulls last, id', [5, 2, 1, 4, 3]],
    ['select id from disc where id = 1 or id > 2', 'rating desc nulls last, id', [1, 4, 3, 5]],
    ['select id from disc', 'abs(rating - @near) nulls last, id desc', [4, 3, 1, 5, 2]],
    ['select id, 0 - rating as rating from disc', 'rating nulls last, 1', [1, 4, 3, 2, 5]],
    ['select id, rating * @near score from disc', 'score nulls last, id', [3, 1, 4, 2, 5]],
    ['select id, rating + 1 as score from disc', '2 desc nulls first, 1', [2, 5, 1, 4, 3]],
    ['select rating as title, title as rating, id from disc', 'title nulls last, id', [3, 1, 4, 2, 5]],
    ['select * from disc', '1 desc', [5, 4, 3, 2, 1]],
    [`select d.* ${JOIN}`, 'place nulls last, id', [2, 4, 1, 5, 3]],
    [`select d.id ${JOIN}`, 's.place desc nulls first, d.id', [3, 1, 5, 2, 4]],
    ['select shelf_id as id, count(*) as n from disc group by shelf_id', 'n desc, id nulls last', [1, 2, null]],
    ['select shelf_id as id from disc group by shelf_id', 'min(title) desc nulls first, shelf_id', [2, null, 1]],
    ['select rating + 1 as id from disc group by rating + 1', 'id nulls last', [2, 6, null]],
    ['select distinct rating as id from disc', 'rating nulls last', [1, 5, null]],
    ['select distinct d.* from disc d, shelf s', 'd.rating nulls last, d.id', [3, 1, 4, 2, 5]],
    ['select rating as id from disc union select place from shelf', 'id nulls last', [1, 5, 10, 20, null]],
    ['select rating as id from disc union select place from shelf', '1 desc nulls first', [null, 20, 10, 5, 1]],
    ['with c as (select * from disc) select id from c', 'rating nulls last, id', [3, 1, 4, 2, 5]],
    ['select row_number() over (order by rating nulls last, disc.id) as id from disc', 'disc.id', [2, 4, 1, 3, 5]],
    ['select id from disc', '(select place from shelf where id = shelf_id) nulls last, id', [2, 4, 1, 5, 3]],
  ])('sorts and pages %s by %s', async (template, order, ids) => {
    const statement = sorted(template, order)
    const rows = await t.db.query(statement, { near: 3 })
    expect(idsOf(rows)).toEqual(ids)
    const page = await t.db.queryPage(statement, { near: 3 }, { page: 1, size: 2 })
    expect([page.items, page.total]).toEqual([rows.slice(0, 2), ids.length])
    for (const size of [1, 2]) expect(await walk(t.db, statement, size)).toEqual(rows)
  })

  it('keeps NULLs where a sort key put them, in either direction', async () => {
    const ids = async (sort: string) => {
      const builder = new SqlBuilder().sortBy(sort, { rating: 'rating nulls last' }).orderBy('id').limit(4)
      return idsOf(await t.db.query(builder.addTemplate('select id from disc /**orderby**/ /**paging**/')))
    }
    expect([await ids('rating'), await ids('-rating')]).toEqual([
      [3, 1, 4, 2],
      [1, 4, 3, 2],
    ])
  })

  it('pages rows whose joined parts repeat a name', async () => {
    const Id = shape({ id: column.int().key() })
    const options = { as: nest(Id, { shelf: one(Id) }), size: 2 }
    const sql = `select d.id, s.id ${JOIN} order by d.id`
    const { next } = await t.db.queryKeyset(sql, {}, options)
    const { items } = await t.db.queryKeyset(sql, {}, { ...options, after: next })
    expect(items).toEqual([
      { id: 3, shelf: null },
      { id: 4, shelf: { id: 2 } },
    ])
  })

  it('finds its way back from a page whose rows have gone', async () => {
    const fetch = (after?: string) =>
      t.db.queryKeyset('select id from disc order by id', {}, { size: 3, after, previous: true })
    const { next } = await fetch()
    await t.db.execute('delete from disc where id > 3')
    const empty = await fetch(next)
    expect([empty.items, empty.next]).toEqual([[], null])
    expect(idsOf((await fetch(empty.previous)).items)).toEqual([1, 2, 3])
  })

  it('pages through hundreds of rows with one first key', async () => {
    const rows = Array.from(
      { length: 700 },
      (_, at) => `(${at + 10}, ${at % 7 === 0 ? 'null' : at % 2}, ${at % 5 || 'null'})`,
    )
    await t.db.execute(`insert into disc (id, rating, shelf_id) values ${rows.join(', ')}`)
    const statement = sorted('select id from disc', 'rating desc nulls last, shelf_id nulls last, id')
    expect(await walk(t.db, statement, 33)).toEqual(await t.db.query(statement))
  })

  it('refuses a cursor from another ordering, and takes one from the same "orderBy"', async () => {
    const fetch = (order: string, after?: string) =>
      t.db.queryKeyset(sorted('select * from disc d where rating > 0', order), {}, { size: 1, after, previous: true })
    const { next } = await fetch('rating nulls last, id')
    const { previous } = await fetch('rating nulls last, id', next)
    for (const order of ['rating nulls first, id', 'rating desc nulls last, id', 'shelf_id nulls last, id', 'id']) {
      for (const after of [next, previous]) await rejection(fetch(order, after), 'INVALID_INPUT')
    }
    await rejection(fetch('rating nulls last, id', previous.replace(/^b/, 'a')), 'INVALID_INPUT')
    const given = await t.db.queryKeyset('select * from disc', {}, { size: 1, orderBy: ['-id'] })
    expect(idsOf((await fetch('d.id desc', given.next)).items)).toEqual([4])
  })

  it.each(['select * from disc', 'select * from disc order by shelf_id'])('refuses to lose rows of %s', async (sql) => {
    await rejection(walk(t.db, sql, 1), 'INVALID_STATEMENT')
  })

  describe('byDialect', () => {
    const here = (sql: string) => byDialect({ [t.target.dialectName]: sql, default: 'not sql' })

    it('stands wherever SQL does', async () => {
      const builder = new SqlBuilder()
        .where(here('id > @least'), { least: 1 })
        .search([here('title')], 'C')
        .filterBy({ rating: '1' }, { rating: { sql: here('rating'), as: column.int() } })
        .sortBy('-id', { id: byDialect({ other: 'not sql', default: 'id' }) })
      const template = builder.addTemplate(here('select id from disc /**where**/ /**orderby**/'))
      expect(idsOf(await t.db.query(template))).toEqual([3])
      await t.db.executeScript(here('delete from disc where id = 1; delete from disc where id = 2'))
      expect(idsOf(await walk(t.db, here('select id from disc order by id'), 2))).toEqual([3, 4, 5])
    })

    it('is UNSUPPORTED with no entry for the database', async () => {
      const error = await rejection(t.db.query(byDialect({ other: 'select 1' })), 'UNSUPPORTED')
      expect(error.message).toContain(t.target.dialectName)
      thrown(() => byDialect({}), 'INVALID_STATEMENT')
    })
  })
})
