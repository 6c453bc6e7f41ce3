import { connect, migrate } from 'quern'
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

    it.runIf(t.is('mysql'))('does not take SET STATEMENT for a setting to make again', async ({ skip }) => {
      const { db, run, logged } = await setUp()
      if (!/mariadb/i.test(await db.executeScalar('select version()'))) skip()
      const done = `${LOG} insert into log values (1); set statement max_statement_time = 60 for update log set n = n + 1;`
      await rejection(run(`${done} nonsense`), 'DATABASE')
      await run(done)
      expect(await logged()).toEqual([2])
    })

    it.runIf(t.is('mysql')).each([
      ['set @a = (select 5); set @b = @a', ''],
      ['select 4, 5 into @a, @b', ''],
      ['set @b = (select 4)', 'set @b = @b + 1;'],
    ])('does not go on with a NULL for the variable of "%s"', async (done, next) => {
      const { run, logged } = await setUp()
      await rejection(run(`${LOG} ${done}; nonsense`), 'DATABASE')
      const refused = await rejection(run(`${LOG} ${done}; ${next} insert into log values (@b)`), 'MIGRATION')
      expect(refused.message).toContain('@b')
      await run(`${LOG} ${done}; select 1, 5 into @a, @b; insert into log values (@b)`)
      expect(await logged()).toEqual([5])
    })

    it("does not go on with another statement's generated key", async () => {
      const { run, logged } = await setUp()
      const key = t.pick({ postgres: 'lastval()', mysql: 'last_insert_id()', default: 'last_insert_rowid()' })
      const done = `${LOG} create table p (id ${t.is('sqlite') ? 'integer' : 'serial'} primary key, n integer); insert into p (n) values (0);`
      await rejection(run(`${done} insert into nowhere values (${key})`), 'DATABASE')
      expect((await rejection(run(`${done} insert into log values (${key})`), 'MIGRATION')).message).toContain('key')
      await run(`${done} insert into p (n) values (0); insert into log values (${key})`)
      expect(await logged()).toEqual([2])
    })

    it.runIf(!t.is('sqlite'))('makes a setting again that a function made', async () => {
      const { run, logged } = await setUp()
      const [set, read] = t.pick({
        postgres: ["select pg_catalog.set_config('app.n', '7', false)", "current_setting('app.n', true)::integer"],
        default: ['set div_precision_increment = greatest(7, 0)', '@@div_precision_increment'],
      })
      await rejection(run(`${LOG} ${set}; nonsense`), 'DATABASE')
      await run(`${LOG} ${set}; insert into log values (${read})`)
      expect(await logged()).toEqual([7])
    })

    it.runIf(t.is('mysql'))('lets the text of a prepared statement be mended', async () => {
      const { run, logged } = await setUp()
      const file = (sql) => `${LOG} set @s = (select '${sql}'); prepare s from @s; execute s; deallocate prepare s`
      await rejection(run(file('nonsense')), 'DATABASE')
      await rejection(run(file('alter table log add n integer')), 'DATABASE')
      await run(file('insert into log values (1)'))
      expect(await logged()).toEqual([1])
    })

    it.runIf(t.is('mysql'))('may lock one table', async () => {
      const { run, logged } = await setUp()
      await run(`${LOG} lock table log write; insert into log values (1); unlock table; insert into log values (2)`)
      expect(await logged()).toEqual([1, 2])
    })

    it.runIf(!t.is('sqlite'))('goes on unasked after the server gave up waiting for a lock', async () => {
      const { db, url, run } = await setUp()
      await db.executeScript(LOG)
      await using other = connect(url)
      const limit = t.pick({ postgres: 'lock_timeout', default: 'lock_wait_timeout' })
      const file = `set ${limit} = 1; alter table log add m integer`
      await other.transaction(async (tx) => {
        await tx.query('select n from log')
        await rejection(run(file), 'TIMEOUT')
      })
      expect(await run(file)).toEqual({ applied: ['1'] })
    })

    it.runIf(!t.is('sqlite'))("leaves a statement in doubt when the caller's time runs out", async () => {
      const { runAll } = await setUp()
      const files = {
        '1.sql': STEPWISE + t.pick({ postgres: 'do $$ begin perform pg_sleep(9); end $$', default: 'do sleep(9)' }),
      }
      await rejection(runAll(files, { timeoutMs: 1500 }), 'TIMEOUT')
      expect((await rejection(runAll(files), 'MIGRATION')).message).toContain('unknown')
    })

    it.runIf(t.is('sqlite'))('rebuilds a table without losing its children, and checks the keys', async () => {
      const { db, run, logged } = await setUp()
      await db.executeScript(`create table p (id integer primary key); insert into p values (1), (2);
        create table log (n integer references p on delete cascade); insert into log values (1), (2)`)
      const file =
        'create table q (id integer primary key); insert into q values (1); drop table p; alter table q rename to p;'
      await rejection(run(file), 'FOREIGN_KEY_VIOLATION')
      await run(`${file} insert into p values (2)`)
      expect([await logged(), await db.executeScalar('pragma foreign_keys')]).toEqual([[1, 2], 1])
    })

    it.runIf(t.is('postgres'))('is not done while the index that it builds is invalid', async () => {
      const { db, run } = await setUp()
      const file = `${LOG} insert into log values (1), (1);
        create unique index concurrently if not exists "By n" on public."log" using btree (n)`
      await rejection(run(file), 'UNIQUE_VIOLATION')
      await db.execute('delete from log')
      expect((await rejection(run(file), 'MIGRATION')).message).toContain('reindex index concurrently "By n"')
      await db.executeScript('reindex index concurrently "By n"')
      expect(await run(file)).toEqual({ applied: ['1'] })
    })
  },
  ['postgres', 'mysql', 'sqlite'],
)
