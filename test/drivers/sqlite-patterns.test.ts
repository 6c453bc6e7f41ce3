import { expect, it } from 'vitest'
import { describeTargets } from '../support/targets.js'

const NAMES = ['oak', 'Oakum', 'cloak', 'ash', 'soak', '%oak', 'elm', 'oat']

describeTargets(
  'a kept statement with LIKE',
  (t) => {
    t.schema(`create table tree (id integer primary key, name text collate nocase); create index by_name on tree (name);
      insert into tree (name) values ${NAMES.map((name) => `('${name}')`)}`)
    const matching = (pattern: string) =>
      NAMES.filter((name) => new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`, 'i').test(name))

    it('follows its values from call to call', async () => {
      const sql = `select name from (select * from tree where name like@pattern and id > @none order by id limit@size)
        limit @size offset @skip`
      for (const size of [1, 3, -1]) {
        for (const pattern of ['%oak%', 'oa%', '_sh', '%']) {
          for (const skip of [0, 1]) {
            const rows = await t.db.query(sql, { pattern, none: 0, size, skip })
            expect(rows.map(({ name }) => name)).toEqual(matching(pattern).slice(skip, size < 0 ? undefined : size))
          }
        }
      }
    })

    it('keeps the name of a column that has no alias', async () => {
      for (let run = 0; run < 3; run++) {
        const rows = await t.db.query('select name like @pattern from tree limit @size', { pattern: '%k', size: 1 })
        expect(rows).toEqual([{ 'name like ?': 1 }])
      }
    })

    it('sees a new column', async () => {
      await t.db.executeScript('create table copy as select * from tree')
      const read = () =>
        t.db.query('select * from copy where name like @pattern limit @size', { pattern: '%m', size: 1 })
      for (let run = 0; run < 3; run++) {
        expect(await read()).toEqual([{ id: 2, name: 'Oakum' }])
      }
      await t.db.execute('alter table copy add height integer')
      expect(await read()).toEqual([{ id: 2, name: 'Oakum', height: null }])
    })
  },
  ['sqlite'],
)
