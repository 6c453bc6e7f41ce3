import { execFileSync } from 'node:child_process'
import fc from 'fast-check'
import { loadSql } from 'quern'
import { describe, expect, it, onTestFinished } from 'vitest'
import { ONE } from '../support/concurrency.js'
import { rejection } from '../support/failure.js'
import { folderWith } from '../support/folders.js'
import { findDumper } from '../support/mysql-server.js'
import { seeded } from '../support/property.js'
import { describeTargets } from '../support/targets.js'

const TRICKY = [
  "'",
  '"',
  '\\',
  '\0',
  '\r\n',
  '\x1a',
  ';\n',
  '-- ',
  '/*!',
  '*/',
  '@a',
  '\\. x',
  '\nsource x',
  '\ufeff',
  '\xa0',
]
const orNull = (arbitrary) => fc.option(arbitrary, { freq: 8 })
const row = fc.record({
  body: orNull(
    fc.string({ unit: fc.oneof(fc.constantFrom(...TRICKY), fc.string({ unit: 'grapheme', maxLength: 2 })) }),
  ),
  bytes: orNull(fc.uint8Array().map((bytes) => Buffer.from(bytes))),
  bits: orNull(fc.integer({ min: 0, max: 255 })),
  big: orNull(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })),
  ratio: orNull(fc.double({ min: 1e-300, max: 1e300, noNaN: true })),
  cost: orNull(fc.bigInt({ min: 0n, max: 10n ** 20n }).map((whole) => `${whole}.05`)),
  seen: orNull(fc.date({ min: new Date('1971-01-01'), max: new Date('2037-01-01'), noInvalidDate: true })),
})

describeTargets(
  'a dump',
  (t) => {
    const dumper = findDumper()
    t.schema(`
      create table item (id integer primary key auto_increment, body text, bytes blob, bits bit(8), big bigint,
        ratio double, cost decimal(30, 2), seen timestamp(3) null);
      create table child (item_id integer, note varchar(9), foreign key (item_id) references item (id));
      create view named as select id, body from item;
      create trigger noted before insert on child for each row begin set new.note = 'é;'; end;
      create procedure counted() begin select count(*) from item; end`)
    t.seed('delete from child; delete from item')

    function dump(...flags) {
      const { hostname, port, username, password, pathname } = new URL(t.url)
      const login = ['--no-defaults', '-h', hostname, '-P', port || '3306', '-u', decodeURIComponent(username)]
      const env = { ...process.env, MYSQL_PWD: decodeURIComponent(password) }
      return execFileSync(dumper, [...login, ...flags, pathname.slice(1)], { env, maxBuffer: Infinity, stdio: 'pipe' })
    }
    const load = async (bytes) => (await loadSql('*.sql', { cwd: folderWith({ 'dump.sql': bytes }) })).get('dump')

    async function restore(bytes) {
      const store = await t.target.createStore()
      const db = store.open(ONE)
      onTestFinished(() => db.close().then(() => store.drop()))
      await db.executeScript(await load(bytes))
      return db
    }

    describe.runIf(dumper)("by the server's own tool", () => {
      it('restores random rows exactly', async () => {
        for (const values of fc.sample(row, seeded(300))) {
          await t.db.execute('insert into item values (null, @body, @bytes, @bits, @big, @ratio, @cost, @seen)', values)
        }
        const all = (db) => db.query('select * from item order by id')
        const expected = await all(t.db)
        expect(expected).toHaveLength(300)
        for (const flags of [[], ['--skip-extended-insert', '--complete-insert']]) {
          expect(await all(await restore(dump('--hex-blob', ...flags)))).toEqual(expected)
        }
      })

      it('restores views, triggers and routines, and leaves the checks on', async () => {
        await t.db.executeScript("insert into item (id, body) values (1, 'é😀'); insert into child values (1, '')")
        const db = await restore(dump('--routines'))
        await db.execute('insert into child (item_id) values (1)')
        expect(await db.query('select body, note from named, child')).toEqual(
          Array(2).fill({ body: 'é😀', note: 'é;' }),
        )
        expect(await db.executeScalar('call counted()')).toBe(1)
        await rejection(db.execute('insert into child (item_id) values (2)'), 'FOREIGN_KEY_VIOLATION')
      })

      it('names --hex-blob for bytes that are no text', async () => {
        await t.db.execute('insert into item (bytes) values (@bytes)', { bytes: Buffer.from([255, 0, 200]) })
        expect((await rejection(load(dump()), 'INVALID_STATEMENT')).message).toContain('--hex-blob')
      })
    })

    it.each([
      ['source other.sql', 'source'],
      ['SOURCE other.sql;', 'SOURCE'],
      ["source bob's.sql", 'source'],
      ['\\. other.sql', '\\.'],
      ["\\! echo it's", '\\!'],
      ['system ls', 'system'],
      ['\\u shop', '\\u'],
      ['select 1\\G', '\\G'],
      ['tee out.txt', 'tee'],
      ['quit', 'quit'],
    ])('is refused before anything runs if it has the line %j', async (line, command) => {
      const script = `insert into item (id) values (1);\n-- Next\n${line}\nselect 1;`
      const { message } = await rejection(t.db.executeScript(script), 'UNSUPPORTED')
      expect(message).toContain(`"${command}" at line 3`)
      expect(message).toContain('mysql client')
      expect(await t.db.executeScalar('select count(*) from item')).toBe(0)
    })

    it('takes the same words as SQL, and a USE with no semicolon', async () => {
      await t.db.executeScript(`use ${new URL(t.url).pathname.slice(1)}
        insert into item (id, body) select 1 as
        source, '
        \\. x' as
        status; -- \\! y`)
      expect(await t.db.executeScalar('select count(*) from item')).toBe(1)
    })
  },
  ['mysql'],
)
