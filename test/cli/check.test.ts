import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { folderWith } from '../support/folders.js'
import { describeTargets } from '../support/targets.js'
import { quern } from './quern.js'

const SCHEMA = 'create table artist (id integer primary key, name varchar(50) not null)'
const places = (out) => JSON.parse(out).findings.map(({ file, line, column }) => `${file}:${line}:${column}`)

describeTargets('quern check', (t) => {
  if (!['sqlite', 'postgres', 'mysql'].includes(t.target.name)) return void it.skip('needs only a URL')
  t.schema(SCHEMA)
  const check = (files, ...flags) => quern(folderWith(files), ['check', '**/*', '--db', t.url, ...flags])

  it('places every fault, however the file was saved', async () => {
    const wrong = "select 'é𝄞', id\r\n\tfrom artist where id in @ids and name = @name and\tnmae = 1"
    const { status, out } = await check(
      {
        'a.sql': `\uFEFF${wrong}`,
        'b.sql': Buffer.from(`\uFEFF${wrong}`, 'utf16le'),
        'c.sql': "select 'é𝄞', nmae from artist",
        'd.sql': "select 1,\n  'open",
        'e.sql': Buffer.from('select 1,\n  \xe9', 'latin1'),
        'f.sql': 'select id\nfrom artist a where id in @ids /**and**/ and and 1 = 1',
        'g.sql': 'select 1;\nselect a.id from artsit a;',
        'h.sql': '-- nothing\n',
        'ok.sql': 'update artist set name = @name /**where**/',
      },
      '--json',
    )
    const second = t.is('sqlite') ? 'f.sql:2:42' : 'f.sql:2:46'
    expect(places(out)).toEqual([
      'a.sql:2:52',
      'b.sql:2:52',
      'c.sql:1:14',
      'd.sql:2:3',
      'e.sql:2:1',
      second,
      'g.sql:2:18',
      'h.sql:1:1',
    ])
    expect(status).toBe(1)
  })

  it('shows the database, its message, the line and a caret', async () => {
    const { out } = await check({ 'a.sql': 'select id,\n\tnmae from artist' })
    expect(out).toMatch(
      new RegExp(`^a.sql:2:2: ${t.flavour}: .*nmae.*\n  \tnmae from artist\n  \t\\^\nChecked 1 statement: 1 error.\n$`),
    )
  })

  it('finds literals in code, and counts what it cannot check', async () => {
    const code = [
      "const text = 'select \\'a\\', \\u00e9.nmae from artist \\u00e9' as const",
      'export async function f(db: Db, other: string) {',
      '  await db.query<Row>(text)',
      '  await db?.querySingle(`select id',
      '    from artsit`)',
      '  // quern-ignore',
      "  await db.query('select nothing')",
      "  await db.execute('select nothing') // quern-ignore",
      '  await db.query(`select $\u007bother}`)',
      "  builder.addTemplate('select /**select**/ from artist /**where**/')",
      "  await db.query('select id from @rows r', { rows })",
      "  const shadowed = 'select nothing'",
      '  return (shadowed: string) => db.query(shadowed)',
      '}',
    ].join('\r\n')
    const { out } = await check(
      { 'a.ts': code, 'b.tsx': "const a = <p>{db.query('select id from artist')}</p>", 'c.js': 'let = = 1' },
      '--json',
    )
    expect(places(out).slice(1)).toEqual(['a.ts:5:10', 'c.js:1:7'])
    expect(places(out)[0]).toMatch(/^a.ts:1:(29|36)$/)
    expect(JSON.parse(out).unchecked.map(({ line }) => line)).toEqual([9, 10, 11])
  })

  it('takes the file for the dialect, and changes nothing', async () => {
    const before = t.is('sqlite') ? readFileSync(t.url.replace(/^sqlite:(\/\/)?/, '')) : undefined
    const { status } = await check({
      'a.sql': 'select nothing',
      [`a.${t.flavour}.sql`]: "insert into artist (id, name) values (1, 'x')",
      'b.sql': "insert into artist (id, name) values (2, 'x'); drop table artist; commit",
      'c.sql': 'drop table artist',
      'd.sql': t.is('sqlite') ? 'pragma journal_mode = wal' : 'truncate table artist',
    })
    expect(status).toBe(0)
    expect(await t.db.executeScalar('select count(*) from artist')).toBe(0)
    if (before) expect(readFileSync(t.url.replace(/^sqlite:(\/\/)?/, '')).equals(before)).toBe(true)
  })
})

it('refuses a glob that matches nothing, and a call with no database', async () => {
  const folder = folderWith({ 'a.sql': 'select 1' })
  expect(await quern(folder, ['check', 'a.sql', 'x/*.sql', '--db', 'sqlite::memory:'])).toMatchObject({
    status: 2,
    err: expect.stringContaining('x/*.sql'),
  })
  expect(await quern(folder, ['check', 'a.sql'])).toMatchObject({ status: 2, err: expect.stringContaining('--db') })
})

it('says in one line that a database is not there, and creates none', async () => {
  const folder = folderWith({ 'a.sql': 'select 1' })
  const missing = join(folder, 'missing.db')
  for (const url of [`sqlite:${missing}`, `sqlite:${missing}?mode=rwc`, `postgres://app:s3cret@/shop?host=${folder}`]) {
    const { status, out, err } = await quern(folder, ['check', 'a.sql', '--db', url])
    expect([status, out]).toEqual([2, ''])
    expect(err).toMatch(/^quern: Cannot reach .*\n$/)
    expect(err).not.toContain('s3cret')
  }
  expect(existsSync(missing)).toBe(false)
})
