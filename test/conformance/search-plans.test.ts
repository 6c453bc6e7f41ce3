import { readFileSync } from 'node:fs'
import { column, SqlBuilder, type Statement } from 'quern'
import { beforeAll, describe, expect, it } from 'vitest'
import { describeTargets } from '../support/targets.js'

const ROWS = 20_000
const MANUAL = readFileSync(new URL('../../docs/search.md', import.meta.url), 'utf8')

describeTargets(
  'the plans of a search',
  (t) => {
    // No UPDATE here: PostgreSQL keeps an index built after one out of plans while any older transaction is open.
    t.schema(`create table digit (n integer);
      insert into digit values (0), (1), (2), (3), (4), (5), (6), (7), (8), (9);
      create table album (id integer primary key, title ${t.types.text}, rating integer, code varchar(20));
      insert into album values (19000, 'Quixotic Água', null, 'é');
      insert into album
      select id, concat('Plain song ', id), nullif(id % 4, 0), concat('c', id) from (
        select 1 + a.n + 10 * b.n + 100 * c.n + 1000 * d.n + 10000 * e.n as id
        from digit a, digit b, digit c, digit d, digit e where e.n < ${ROWS / 10_000}) ids where id <> 19000;
      create index album_rating on album (rating, id);
      create index album_code on album (code);
      ${t.pick({ mysql: 'analyze table album', default: 'analyze album' })}`)

    /** The plan of each statement that some work sends, on one line. */
    async function plansOf(work: (db: typeof t.db) => Promise<unknown>): Promise<string[]> {
      const sent: { sql: string; values?: readonly unknown[] }[] = []
      await work(t.open({ logValues: true, onQuery: (event) => void sent.push(event) }))
      const explain = t.pick({ sqlite: 'explain query plan', mysql: 'explain format=traditional', default: 'explain' })
      const plans: string[] = []
      for (const { sql, values } of sent) {
        let position = 0
        const named = sql.replace(/\?|\$(\d+)/g, (_, number) => `@p${number ? number - 1 : position++}`)
        const rows = await t.db.query(`${explain} ${named}`, new Map(values.map((value, at) => [`p${at}`, value])))
        plans.push(rows.map((row) => Object.values(row).join(' ')).join(' | '))
      }
      return plans
    }
    const SORTS = /Sort|filesort|TEMP B-TREE/
    const SEEKS = /Index Cond|range|ref|SEARCH/
    const template = (builder: SqlBuilder) => builder.addTemplate('select * from album /**where**/ /**orderby**/')

    it("sorts by an index where NULLs are asked for in the database's own place", async () => {
      const order = `rating nulls ${t.is('postgres') ? 'last' : 'first'}, id`
      const statement = template(new SqlBuilder().orderBy(order))
      const plans = await plansOf((db) => db.queryPage(statement, {}, { page: 1, size: 20, maxTotal: 100 }))
      expect(plans[0]).toContain('album_rating')
      expect(plans.join()).not.toMatch(SORTS)
    })

    it.each([
      ['rating nulls last, id', 4000],
      ['rating nulls last, id', 14_990],
      ['rating nulls last, id', 18_000],
      [`rating desc nulls ${t.is('postgres') ? 'first' : 'last'}, id desc`, 2000],
      [`rating desc nulls ${t.is('postgres') ? 'first' : 'last'}, id desc`, 18_000],
    ])('seeks to a cursor in %s, %i rows deep', async (order, size) => {
      const statement = template(new SqlBuilder().orderBy(order))
      const { next } = await t.db.queryKeyset(statement, {}, { size, maxSize: size })
      const [plan] = await plansOf((db) => db.queryKeyset(statement, {}, { size: 20, after: next }))
      expect(plan).toMatch(SEEKS)
      // Near the end of a range, sorting the few rows left is as good.
      if (size !== 14_990) expect(plan).not.toMatch(SORTS)
      if (t.is('mysql')) expect(plan).toMatch(/ range \S+ album_rating 9 /)
      if (t.is('sqlite')) expect(plan).toMatch(/\(rating=\? AND (row)?id[<>]\?\)/)
      if (t.is('postgres')) expect(plan).toMatch(/Index Cond: [^|]*\(id [<>] /)
    })

    it.each(['code=c77', 'code=é', 'code=c77&code=é', 'id=77&id=3000000000', 'id[gte]=19990'])(
      'filters %s by an index',
      async (query) => {
        const keys = { code: { sql: 'code', as: column.text() }, id: { sql: 'id', as: column.int() } }
        const statement = template(new SqlBuilder().filterBy(new URLSearchParams(query), keys))
        const [plan] = await plansOf((db) => db.query(statement))
        expect(plan).toMatch(t.is('mysql') ? / (range|ref|const) / : SEEKS)
      },
    )

    it("finds a word through the manual's full-text index", async () => {
      const product = t.pick({ postgres: 'PostgreSQL', mysql: 'MySQL', default: 'SQLite' })
      await t.db.executeScript(new RegExp(`\\| ${product} \\| \`(.*)\``).exec(MANUAL)[1])
      const condition = new RegExp(`^  ${t.flavour}: .(.*).,$`, 'm').exec(MANUAL)[1]
      const statement = template(new SqlBuilder().where(condition, { word: 'quixotic' }))
      expect(await t.db.query(statement)).toMatchObject([{ id: 19_000 }])
      expect(await plansOf((db) => db.query(statement))).toEqual([expect.stringContaining('album_text')])
    })

    describe.runIf(t.target.dialectName === 'postgres')('with the pg_trgm indexes of the manual', () => {
      beforeAll(async () => {
        await t.db.executeScript(/```sql\n(create extension[^`]+)```/.exec(MANUAL)[1])
        await t.db.execute('analyze album')
      })
      const TITLE = { title: { sql: 'title', as: column.text() } }

      it.each<[string, SqlBuilder]>([
        ['album_title_words', new SqlBuilder().search('title', 'QUIXOTIC')],
        ['album_title_words', new SqlBuilder().search('title', 'água')],
        ['album_title_words', new SqlBuilder().search('title', '"quixotic água" -plain', { syntax: 'web' })],
        ['album_title_words', new SqlBuilder().filterBy({ title: { startsWith: 'quixotic á' } }, TITLE)],
        ['album_title_plain_words', new SqlBuilder().search('title', 'agua', { accents: 'ignore' })],
      ])('uses %s on the tenth call too (%#)', async (index, builder) => {
        const statement: Statement = template(builder.clone().orderBy('id'))
        const [plan] = await plansOf((db) => db.queryKeyset(statement, {}, { size: 20 }))
        expect(plan).toContain(`Bitmap Index Scan on ${index}`)
        await t.db.transaction(async (tx) => {
          const scans = () => tx.executeScalar(`select pg_stat_get_xact_numscans('${index}'::regclass)`)
          for (let call = 1; call < 10; call++) await tx.queryKeyset(statement, {}, { size: 20 })
          const before = Number(await scans())
          expect((await tx.queryKeyset(statement, {}, { size: 20 })).items).toHaveLength(1)
          expect(await scans()).toBeGreaterThan(before)
        })
      })
    })
  },
  ['postgres', 'mysql', 'sqlite'],
)
