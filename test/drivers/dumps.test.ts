import { execFileSync, spawnSync } from 'node:child_process'
import { dirname, join } from 'node:path'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { seeded } from '../support/property.js'
import { release } from '../support/releases.js'
import { describeTargets } from '../support/targets.js'

const AWKWARD = [
  "'",
  '"',
  '\\',
  '\\.',
  '\\N',
  '\n',
  '\r\n',
  '\t',
  ';',
  '--',
  '/*',
  '$$',
  '@x',
  '\u00a0',
  '\ufeff',
  '\u2028',
  '😀',
]
const LINES = ['\n\\.\n', '\n\\c other\n', '\n.quit\n', ';\ncopy t from stdin;\n']
const text = fc
  .array(fc.oneof(fc.constantFrom(...AWKWARD, ...LINES), fc.string({ unit: 'grapheme', maxLength: 3 })))
  .map((parts) => parts.join(''))
const row = fc.record({
  body: fc.option(text),
  data: fc.option(fc.uint8Array().map((bytes) => Buffer.from(bytes))),
  big: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  // The sqlite3 program itself prints the most extreme floats inexactly.
  ratio: fc.double({ min: -1e30, max: 1e30, noNaN: true }).map((value) => (Math.abs(value) < 1e-30 ? 0 : value)),
  at: fc.date({ min: new Date('1900-01-01'), max: new Date('2200-01-01'), noInvalidDate: true }),
})

/** A `pg_dump` reads no server newer than itself. Continuous integration installs one that will do. */
function findPgDump(major) {
  if (process.env.CI || process.env.QUERN_POSTGRES_VERSION) return join(dirname(release('postgres', '18')), 'pg_dump')
  const version = /\d+/.exec(spawnSync('pg_dump', ['--version'], { encoding: 'utf8' }).stdout ?? '')?.[0]
  return Number(version) >= major ? 'pg_dump' : undefined
}

describeTargets(
  'a dump',
  (t) => {
    t.schema(`
      create table owner (id integer primary key);
      create table "odd; name" (id ${t.types.key}, owner integer references owner, body text, data ${t.types.binary},
        big bigint, ratio double precision, at ${t.types.timestamp});
      create view bodies as select body from "odd; name";
      insert into owner values (1);
      ${t.pick({
        postgres: `create function touch() returns trigger language plpgsql as $$ begin
            -- copy t from stdin;
            return new; end $$;
          create trigger touch before update on owner for each row execute function touch()`,
        default: `create trigger touch after update on owner begin select 1; select 2; end;
          create virtual table words using fts5(body); insert into words values ('amber road')`,
      })}`)

    async function dumper(context) {
      if (t.is('sqlite')) {
        context.skip(
          !process.env.CI && spawnSync('sqlite3', ['-version']).error !== undefined,
          'sqlite3 is not on PATH',
        )
        return () => execFileSync('sqlite3', [t.url.slice('sqlite:'.length), '.dump'], { encoding: 'utf8' })
      }
      const program = findPgDump(Number.parseInt(await t.db.executeScalar('show server_version'), 10))
      context.skip(program === undefined, 'No pg_dump on PATH is as new as the server')
      return () => execFileSync(program, [t.url], { encoding: 'utf8' })
    }

    it('restores every row, and leaves the connection fit for use', async (context) => {
      const dump = await dumper(context)
      const all = 'select * from "odd; name" order by id'
      const insert =
        'insert into "odd; name" (owner, body, data, big, ratio, at) values (@owner, @body, @data, @big, @ratio, @at)'
      const restores = async (rows) => {
        await t.db.execute('delete from "odd; name"')
        await t.db.execute(
          insert,
          rows.map((values) => ({ ...values, owner: 1 })),
        )
        const store = await t.target.createStore()
        const copy = store.open({ pool: { max: 1 } })
        try {
          await copy.executeScript(dump())
          expect(await copy.query(all)).toEqual(await t.db.query(all))
          await rejection(copy.execute('insert into "odd; name" (owner) values (2)'), 'FOREIGN_KEY_VIOLATION')
          if (t.is('sqlite')) expect(await copy.query("select * from words('road')")).toEqual([{ body: 'amber road' }])
        } finally {
          await copy.close()
          await store.drop()
        }
      }
      await fc.assert(fc.asyncProperty(fc.array(row, { maxLength: 40, size: 'max' }), restores), seeded(5))
    })

    it.runIf(t.is('postgres'))(
      'takes COPY data with Windows line ends, and refuses data that is cut short',
      async () => {
        const script = "create table c (n int, s text);\r\nCOPY c (n, s) FROM stdin; -- it's data\r\n1\tit's\r\n"
        expect((await rejection(t.db.executeScript(script), 'UNSUPPORTED')).message).toMatch(/line 2.*cut short/)
        await t.db.executeScript(
          `${script}\\.\r\ncopy c from stdin (format csv);\n2,"a,b"\n\\.\ncopy c from stdin;\n\\.`,
        )
        expect(await t.db.query('select * from c order by n')).toEqual([
          { n: 1, s: "it's" },
          { n: 2, s: 'a,b' },
        ])
        const error = await rejection(
          t.db.executeScript('copy c from stdin;\n3\tx\n\\.\ncopy c from stdin;\nx\ty\n\\.'),
          'DATABASE',
        )
        expect(error.message).toContain('line 4')
        expect(await t.db.executeScalar('select count(*) from c')).toBe(3)
      },
    )
  },
  ['postgres', 'sqlite'],
)
