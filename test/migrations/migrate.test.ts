import { connect, migrate } from 'quern'
import { describe, expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'
import { emptyDatabase, filesOf } from './folder.js'

const LOG = 'create table log (n integer);'
const put = (n) => `insert into log values (${n});`
const logged = async (db) => (await db.query('select n from log order by n')).map(({ n }) => n)

describeTargets(
  'migrate',
  (t) => {
    it("runs each file once, in order of number, and the dialect's own in place of the common one", async () => {
      const { db } = await emptyDatabase(t)
      const first = {
        '1_log.sql': LOG,
        '2_a.sql': put(0),
        [`2_a.${t.flavour}.sql`]: put(2),
        '2_a.mssql.sql': put(9),
        '10_b.sql': 'update log set n = n * 5',
      }
      expect(await migrate(db, await filesOf(first), { dryRun: true })).toEqual({ pending: ['1_log', '2_a', '10_b'] })
      await rejection(db.query('select * from quern_migration'), 'DATABASE')
      expect(await migrate(db, await filesOf(first))).toEqual({ applied: ['1_log', '2_a', '10_b'] })
      expect(await migrate(db, await filesOf(first))).toEqual({ applied: [] })
      expect(await migrate(db, await filesOf({ ...first, '11_empty.sql': '-- Nothing here.' }))).toEqual({
        applied: ['11_empty'],
      })
      expect(await logged(db)).toEqual([10])
    })

    it('keeps its table in the released format', async () => {
      const { db } = await emptyDatabase(t)
      await migrate(db, await filesOf({ '001_log.sql': `${LOG}\n` }))
      const checksum = '36a0200aba48f9caf6c854e81ef55cd32016a4864398037dfd6719f45ca8c852'
      expect(await db.query('select * from quern_migration')).toEqual([
        { name: '001_log', checksum, applied_at: expect.any(Date), statements_done: null, in_doubt: 0 },
      ])
    })

    it('refuses a changed file or a late one before anything runs, but not new line ends or a missing file', async () => {
      const { db } = await emptyDatabase(t)
      const files = { '1.sql': `${LOG}\n${put(1)}\n`, '3.sql': put(3) }
      await migrate(db, await filesOf(files))
      const refused = async (more) =>
        (await rejection(migrate(db, await filesOf({ ...files, '4.sql': put(4), ...more })), 'MIGRATION')).message
      expect(await refused({ '3.sql': put(33) })).toMatch(/3\.sql has changed/)
      expect(await refused({ '2.sql': put(2) })).toMatch(/2\.sql is new, but sorts before "3"/)
      await rejection(
        migrate(db, await filesOf({ ...files, '4.sql': put(4), '5.sql': "select 'open" })),
        'INVALID_STATEMENT',
      )
      expect(await migrate(db, await filesOf({ '1.sql': `\uFEFF${LOG}\r\n${put(1)}\r\n` }))).toEqual({ applied: [] })
      expect(await migrate(db, await filesOf({ ...files, '2.sql': put(2) }), { outOfOrder: true })).toEqual({
        applied: ['2'],
      })
      expect(await logged(db)).toEqual([1, 2, 3])
    })

    it('records a baseline without running it', async () => {
      const { db } = await emptyDatabase(t)
      await db.executeScript(LOG)
      const files = await filesOf({ '001_log.sql': LOG, '002_a.sql': put(2), '003_b.sql': put(3) })
      expect((await rejection(migrate(db, files, { baseline: '002' }), 'MIGRATION')).message).toContain('"002_a"')
      expect(await migrate(db, files, { baseline: '002_a', dryRun: true })).toEqual({ pending: ['003_b'] })
      expect(await migrate(db, files, { baseline: '002_a' })).toEqual({ applied: ['003_b'] })
      expect([await migrate(db, files), await logged(db)]).toEqual([{ applied: [] }, [3]])
    })

    it.each(['', '-- quern: no-transaction\n'])('applies each once when several start together: %j', async (head) => {
      const { db, open } = await emptyDatabase(t)
      const files = await filesOf(
        Object.fromEntries(
          [0, 1, 2, 3, 4].map((n) => [`${n}.sql`, head + (n === 0 ? LOG : `${put(n)} create table t${n} (n integer)`)]),
        ),
      )
      const runs = await Promise.all([db, open(), open(), open()].map((one) => migrate(one, files)))
      expect(runs.flatMap(({ applied }) => applied).sort()).toEqual(['0', '1', '2', '3', '4'])
      expect(await logged(db)).toEqual([1, 2, 3, 4])
    })

    it.each(['', '-- quern: no-transaction'])(
      'names the line that fails, and stores each row once when it is mended: %j',
      async (head) => {
        const { db } = await emptyDatabase(t)
        const files = (first, last) =>
          filesOf({ '1.sql': LOG, '2.sql': `${head}\n${first}\ncreate table made (n integer);\n${last}` })
        const error = await rejection(migrate(db, await files(put(1), 'create table log (n integer)')), 'DATABASE')
        expect(error.message).toContain('line 4 of 2.sql')
        const stepwise = head !== '' || t.is('mysql')
        expect(await logged(db)).toEqual(stepwise ? [1] : [])
        if (stepwise) await rejection(migrate(db, await files(put(7), put(2))), 'MIGRATION')
        expect(await migrate(db, await files(put(1), put(2)))).toEqual({ applied: ['2'] })
        expect(await logged(db)).toEqual([1, 2])
      },
    )

    it.each([
      ['skip', [1]],
      ['retry', []],
    ])('never repeats a statement whose outcome was lost, until told to %s', async (lostStatement, rows) => {
      const { db } = await emptyDatabase(t)
      const files = await filesOf({ '1.sql': `-- quern: no-transaction\n${LOG}\n${put(1)}\ndrop view gone;\n` })
      await rejection(migrate(db, files), 'DATABASE')
      await db.executeScript('update quern_migration set in_doubt = 1; create view gone as select n from log')
      expect((await rejection(migrate(db, files), 'MIGRATION')).message).toMatch(/line 4 of 1\.sql is unknown/)
      expect(await migrate(db, files, { lostStatement })).toEqual({ applied: ['1'] })
      expect((await db.query('select n from gone').catch(() => [])).map(({ n }) => n)).toEqual(rows)
    })

    it('frees its lock and its transaction when it is aborted', async () => {
      const { db, open, url } = await emptyDatabase(t)
      const controller = new AbortController()
      const files = await filesOf({ '1.sql': LOG, '2.sql': `${put(1)} ${put(2)}` })
      await using watched = connect(url, { onQuery: ({ sql }) => sql.includes('values (1)') && controller.abort() })
      await rejection(migrate(watched, files, { signal: controller.signal }), 'CANCELLED')
      expect(await migrate(open(), files)).toEqual({ applied: ['2'] })
      expect(await logged(db)).toEqual([1, 2])
    })

    it('refuses a wrong call', async () => {
      const files = await filesOf({ '1.sql': LOG })
      await rejection(migrate(t.db, files, { dryrun: true }), 'CONFIG')
      await rejection(migrate(t.db, filesOf({ '1.sql': LOG })), 'CONFIG')
      await rejection(
        t.db.transaction(() => migrate(t.db, files)),
        'UNSUPPORTED',
      )
      await rejection(migrate(t.db, await filesOf({ '1.sql': '-- quern: no-transactions' })), 'MIGRATION')
      await rejection(migrate(t.db, await filesOf({ '1.sql': LOG, '1.up.sql': LOG })), 'MIGRATION')
      await rejection(migrate(t.db, await filesOf({ '1.mssql.sql': LOG })), 'MIGRATION')
      await rejection(migrate(t.db, await filesOf({ 'V1__a.sql': LOG, 'afterMigrate.sql': put(1) })), 'MIGRATION')
    })

    describe('a folder made for', () => {
      const DROP = 'drop table log;'
      it.each([
        [
          'Flyway',
          {
            'V1__log.sql': LOG,
            'U1__log.sql': DROP,
            'V1_1__a.sql': put(1),
            'V1.10__c.sql': 'update log set n = n + 1',
            'V1.2__b.sql': 'update log set n = 0',
            'R__again.sql': put(2),
          },
          ['V1__log', 'V1_1__a', 'V1.2__b', 'V1.10__c', 'R__again'],
        ],
        [
          'dbmate',
          {
            '20310301_log.sql': `-- migrate:up\r\n${LOG}\r\n-- migrate:down\r\n${DROP}`,
            '20310302_a.sql': `-- migrate:up transaction:false\n${put(1)}${put(2)}\n-- migrate:down transaction:false\nit's broken`,
          },
          ['20310301_log', '20310302_a'],
        ],
        [
          'goose',
          {
            '00001_log.sql': `-- +goose Up\n-- +goose StatementBegin\n${LOG}\n-- +goose StatementEnd\n${put(1)}${put(2)}\n\n-- +goose Down\n${DROP}`,
          },
          ['00001_log'],
        ],
        [
          'golang-migrate',
          {
            '1_log.up.sql': `BEGIN;\n${LOG}${put(1)}\nCOMMIT;`,
            '1_log.down.sql': DROP,
            [`2_a.up.${t.flavour}.sql`]: `begin; ${put(2)} commit;`,
            [`2_a.${t.flavour}.down.sql`]: DROP,
          },
          ['1_log', '2_a'],
        ],
        ['Postgrator', { '1.do.log.sql': LOG + put(1) + put(2), '1.undo.log.sql': DROP }, ['1.do.log']],
        ['yoyo', { '1.log.sql': LOG + put(1) + put(2), '1.log.rollback.sql': DROP }, ['1.log']],
        [
          'db-migrate',
          { '1-log-up.sql': LOG + put(1), '1-log-down.sql': DROP, '2-scale-down.sql': put(2) },
          ['1-log-up', '2-scale-down'],
        ],
        ['tern', { '1.sql': `${LOG + put(1) + put(2)}\n---- create above / drop below ----\n${DROP}` }, ['1']],
        ['MyBatis', { '1.sql': `-- // log\n${LOG + put(1) + put(2)}\n-- //@UNDO\n${DROP}` }, ['1']],
        ['Play', { '1.sql': `# --- !Ups\n${LOG + put(1) + put(2)}\n# --- !Downs\n${DROP}` }, ['1']],
        [
          'Prisma',
          {
            '2031_init/migration.sql': `-- CreateTable\n${LOG}`,
            '2031_init/down.sql': DROP,
            '2032_a/migration.sql': put(1) + put(2),
          },
          ['2031_init', '2032_a'],
        ],
        [
          'Drizzle',
          { '0000_odd_name.sql': `${LOG}\n--> statement-breakpoint\n${put(1)}--> statement-breakpoint\n${put(2)}` },
          ['0000_odd_name'],
        ],
      ])('%s runs forwards only', async (_tool, files, applied) => {
        const { db } = await emptyDatabase(t)
        expect(await migrate(db, await filesOf(files))).toEqual({ applied })
        expect([await migrate(db, await filesOf(files)), await logged(db)]).toEqual([{ applied: [] }, [1, 2]])
      })

      it('Flyway runs a repeatable file again when it changes', async () => {
        const { db } = await emptyDatabase(t)
        await migrate(db, await filesOf({ 'V1__log.sql': LOG, 'R__a.sql': put(1) }))
        expect(await migrate(db, await filesOf({ 'V2__b.sql': put(2), 'R__a.sql': put(3) }))).toEqual({
          applied: ['V2__b', 'R__a'],
        })
      })
    })

    it('runs triggers and routines with their bodies, and leaves no setting behind', async () => {
      const { db } = await emptyDatabase(t)
      const trigger = t.pick({
        postgres: `create function note() returns trigger language plpgsql as $$ begin insert into public.log values (5); return new; end $$;
        create trigger note after insert on item for each row execute function note(); select set_config('search_path', '', false)`,
        mysql: `set foreign_key_checks = 0;\nDELIMITER //\ncreate trigger note after insert on item for each row if true then ${put(5)} end if //
        DELIMITER ;\nlock tables log write; delete from log; unlock tables; use mysql`,
        default: `create trigger note after insert on item begin ${put(5)} end; pragma foreign_keys = off`,
      })
      const item =
        'create table item (id integer primary key, parent integer, foreign key (parent) references item (id))'
      await migrate(
        db,
        await filesOf({ '1.sql': `${LOG} ${item}`, '2.sql': trigger, '3.sql': 'insert into item values (1, null)' }),
      )
      await rejection(db.execute('insert into item values (2, 9)'), 'FOREIGN_KEY_VIOLATION')
      expect(await logged(db)).toEqual([5])
    })

    it.runIf(t.is('postgres'))('builds an index concurrently while others wait', async () => {
      const { db, open } = await emptyDatabase(t)
      const files = await filesOf({
        '1.sql': LOG,
        '2.sql': '-- quern: no-transaction\nselect pg_sleep(0.1); create index concurrently by_n on log (n)',
      })
      await Promise.all([db, open(), open()].map((one) => migrate(one, files)))
      expect(await db.executeScalar("select indisvalid from pg_index where indexrelid = 'by_n'::regclass")).toBe(true)
    })

    it.runIf(t.is('mysql'))(
      'makes its settings again when it goes on, and refuses to go on without a lost variable',
      async () => {
        const { db } = await emptyDatabase(t)
        const files = (last) => filesOf({ '1.sql': `${LOG} set @a = 4; set @b = (select count(*) from log);\n${last}` })
        await rejection(migrate(db, await files('nonsense')), 'DATABASE')
        expect((await rejection(migrate(db, await files(put('@b'))), 'MIGRATION')).message).toContain('@b')
        await migrate(db, await files(`set @b = 1; ${put('@a + @b')}`))
        expect(await logged(db)).toEqual([5])
      },
    )

    it.runIf(t.is('sqlite'))('rebuilds a table without losing its children, and checks the keys first', async () => {
      const { db } = await emptyDatabase(t)
      const files = (rows) =>
        filesOf({
          '1.sql': `create table p (id integer primary key); create table log (n integer references p on delete cascade);
          insert into p values (1), (2); ${put(1)} ${put(2)}`,
          '2.sql': `create table q (id integer primary key, name text); insert into q (id) select id from p ${rows};
          drop table p; alter table q rename to p`,
          '3.sql': 'delete from p where id = 2',
        })
      expect((await rejection(migrate(db, await files('where id = 1')), 'FOREIGN_KEY_VIOLATION')).message).toContain(
        '2.sql',
      )
      expect(await migrate(db, await files(''))).toEqual({ applied: ['2', '3'] })
      expect(await logged(db)).toEqual([1])
    })

    it('does not run an applied file again under a new name', async () => {
      const { db } = await emptyDatabase(t)
      await migrate(db, await filesOf({ '1.sql': LOG, '2_a.sql': put(1), '3.sql': '' }))
      const renamed = await filesOf({ '1.sql': LOG, '4_a.sql': put(1), '5.sql': '' })
      expect((await rejection(migrate(db, renamed), 'MIGRATION')).message).toMatch(
        /4_a\.sql has the same text as "2_a"/,
      )
      expect(await migrate(db, renamed, { baseline: '4_a' })).toEqual({ applied: ['5'] })
      expect(await logged(db)).toEqual([1])
    })

    it("ends a statement at another tool's divider", async () => {
      const { db } = await emptyDatabase(t)
      const bare = (n) => put(n).slice(0, -1)
      const files = {
        '1.sql': `-- +goose Up\n${LOG}\n-- +goose StatementBegin\n${bare(1)}\n-- +goose StatementEnd\n${put(2)}`,
        '2.sql': `${bare(3)}\n--> statement-breakpoint\n${bare(4)}--> statement-breakpoint\n${put(5)}`,
        '3.sql': `/*\n${put(6)}\n--> statement-breakpoint\n${put(7)}\n*/`,
      }
      await migrate(db, await filesOf(files))
      expect(await logged(db)).toEqual([1, 2, 3, 4, 5])
    })

    it("refuses a dialect's file that would run beside the common one", async () => {
      const files = await filesOf({ '1.sql': LOG, '1.mariadb.up.sql': LOG })
      expect((await rejection(migrate(t.db, files, { dryRun: true }), 'MIGRATION')).message).toContain('.mysql.sql')
    })

    it.runIf(!t.is('mysql'))('says what to do about a statement that no transaction can hold', async () => {
      const { db } = await emptyDatabase(t)
      const error = await rejection(migrate(db, await filesOf({ '1.sql': 'vacuum' })), 'DATABASE')
      expect(error.message).toContain('-- quern: no-transaction')
    })

    it.runIf(t.is('postgres'))("stays whole past a file's own commit, and says so where that matters", async () => {
      const { db } = await emptyDatabase(t)
      const run = async (text) =>
        migrate(db, await filesOf({ '1.sql': `${LOG} create type e as enum ('a')`, '2.sql': text }))
      await rejection(run(`${put(1)} commit and chain; nonsense`), 'DATABASE')
      expect(await logged(db)).toEqual([])
      const error = await rejection(run("alter type e add value 'b'; commit; select cast('b' as e)"), 'DATABASE')
      expect(error.message).toContain('-- quern: no-transaction')
    })
  },
  ['postgres', 'mysql', 'sqlite'],
)
