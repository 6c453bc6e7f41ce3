import { migrate } from 'quern'
import { expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'
import { emptyDatabase, filesOf } from './folder.js'

const LOG = 'create table log (n integer);'
const STEPWISE = '-- quern: no-transaction\n'

describeTargets(
  'a migration that runs a statement at a time',
  (t) => {
    async function setUp() {
      const { db, url } = await emptyDatabase(t)
      const runAll = async (files, options) => migrate(db, await filesOf(files), options)
      const run = (text) => runAll({ '1.sql': STEPWISE + text })
      const logged = async () => (await db.query('select n from log order by n')).map(({ n }) => n)
      return { db, url, runAll, run, logged }
    }

    it.runIf(t.is('mysql'))('may turn autocommit off, as a dump does', async () => {
      const { run, logged } = await setUp()
      const file = (
        table,
        last,
      ) => `set autocommit = 0; ${LOG} insert into log values (1); insert into ${table} values (2);
        commit; ${last}; set @done = 1`
      await rejection(run(file('nowhere', LOG)), 'DATABASE')
      expect(await logged()).toEqual([])
      await rejection(run(file('log', LOG)), 'DATABASE')
      expect(await run(file('log', 'create table other (n integer)'))).toEqual({ applied: ['1'] })
      expect(await logged()).toEqual([1, 2])
    })

    it('counts as new when its first statement has failed', async () => {
      const { runAll } = await setUp()
      await rejection(runAll({ '2.sql': `${STEPWISE}nonsense` }), 'DATABASE')
      expect(await runAll({ '1.sql': LOG })).toEqual({ applied: ['1'] })
      expect(await runAll({ '1.sql': LOG, '2.sql': 'delete from log' })).toEqual({ applied: ['2'] })
    })
  },
  ['postgres', 'mysql', 'sqlite'],
)
