import { expect, it } from 'vitest'
import { describeTargets } from '../support/targets.js'

const NAMES = ['oak', 'Oakum', 'cloak', 'ash', 'soak', '%oak', 'elm', 'oat']

describeTargets(
  'a kept statement with LIMIT or LIKE',
  (t) => {
    t.schema(`create table tree (id integer primary key, name text collate nocase); create index by_name on tree (name);
      insert into tree (name) values ${NAMES.map((name) => `('${name}')`)}`)
    const matching = (pattern: string) =>
      NAMES.filter((name) => new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`, 'i').test(name))

    it('follows its values from call to call', async () => {
      const sql = `select name from (select * from tree where name like@pattern and id > @none order by id limit@size)
        limit @size offset @skip`
      for (const size of [1, 2, 1, 0, 3, 4, 5, 6, 2, -1]) {
        for (const pattern of ['%oak%', 'oa%', '_sh', '%']) {
          for (const skip of [0, 1]) {
            const rows = await t.db.query(sql, { pattern, none: 0, size, skip })
            expect(rows.map(({ name }) => name)).toEqual(matching(pattern).slice(skip, size < 0 ? undefined : size))
          }
        }
      }
    })

    it('takes the offset first where a comma follows it', async () => {
      for (const skip of [0, 1, 2]) {
        expect(await t.db.query('select id from tree order by id limit @skip, @size', { skip, size: 1 })).toEqual([
          { id: skip + 1 },
        ])
      }
    })

    it('keeps the name of a column that has no alias', async () => {
      for (let run = 0; run < 3; run++) {
        const rows = await t.db.query('select name like @pattern from tree limit @size', { pattern: '%k', size: 1 })
        expect(rows).toEqual([{ 'name like ?': 1 }])
      }
    })

    it('counts the rows that it writes, and sees a new column', async () => {
      await t.db.executeScript('create table copy as select * from tree')
      const read = () =>
        t.db.query('select * from copy where name like @pattern limit @size', { pattern: '%m', size: 1 })
      for (let run = 0; run < 3; run++) {
        expect(await t.db.execute('update copy set id = id where name like @pattern', { pattern: '%oak' })).toBe(4)
        expect(await read()).toEqual([{ id: 2, name: 'Oakum' }])
      }
      await t.db.execute('alter table copy add height integer')
      expect(await read()).toEqual([{ id: 2, name: 'Oakum', height: null }])
    })
  },
  ['sqlite'],
)
