import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { column, connect, SqlBuilder } from 'quern'
import { afterAll, beforeAll, expect, it, vi } from 'vitest'
import { run } from '../../cli/src/run.js'
import { folderWith } from '../support/folders.js'
import { SQL_TYPES } from '../support/sql-types.js'
import { targets } from '../support/targets.js'
import { compile } from './project.js'
import { quern } from './quern.js'

const used = targets.filter(({ name }) => ['sqlite', 'postgres', 'mysql'].includes(name))
const stores = []
const dbs = []
const MOOD = { postgres: 'mood', mysql: "enum('calm', 'it''s')", sqlite: 'text' }
const schemaOf = (flavour) => `
  ${flavour === 'postgres' ? "create type mood as enum ('calm', 'it''s');" : ''}
  create table artist (id integer primary key, name varchar(50) not null);
  create table album (id integer primary key, artist_id integer not null, title varchar(50) not null,
    price decimal(10,2) not null, mood ${MOOD[flavour]}, notes ${SQL_TYPES[flavour].json});
  insert into artist values (1, 'One');
  insert into album values (1, 1, 'A', 0.10, 'calm', null), (2, 1, 'B', 0.20, null, null), (3, 9, 'C', 5, null, null)`

beforeAll(async () => {
  for (const target of used) {
    stores.push(await target.createStore())
    dbs.push(connect(stores.at(-1).url, { naming: 'camelCase' }))
    await dbs.at(-1).executeScript(schemaOf(target.flavour))
  }
})
afterAll(async () => {
  for (const db of dbs) await db.close()
  for (const store of stores) await store.drop()
})

const FILES = {
  'sql/albums/by-artist.sql': `--\u00a0Albums */ with \`their\` artist.
select al.id, al.title, ar.name as artist_name, al.mood
from album al left join artist ar on ar.id = al.artist_id
where al.artist_id in @artists /**and**/ /**orderby**/`,
  'sql/albums/total.sql': `-- @column total decimal(10,2)
-- @param least decimal
select sum(price) as total, count(*) as albums from album where artist_id = @artist having sum(price) > @least`,
  'sql/albums/annotate.sql': 'update album set notes = @notes, title = @title, mood = @mood where id = @id',
  'sql/notes.sql':
    'select notes as __proto__, \'`$\u007bx}\' as "it\'s" from album where id = 1 -- @column "it\'s" text',
}
const generate = (folder, ...flags) =>
  quern(folder, [
    'generate',
    'sql/**/*.sql',
    '--out',
    'sql.ts',
    '--naming',
    'camelCase',
    ...stores.flatMap(({ url }) => ['--db', url]),
    ...flags,
  ])

it('gives the same rows on every database, through every verb', async () => {
  const folder = folderWith(FILES)
  expect(await generate(folder)).toMatchObject({ status: 0, out: expect.stringContaining('0 errors') })
  const { sql } = await import(join(folder, 'sql.ts'))
  const first = { id: 1, title: 'A', artistName: 'One', mood: 'calm' }
  const total = [sql.albums.total, { artist: 1, least: '0.25' }]
  for (const db of dbs) {
    const template = new SqlBuilder().orderBy('al.id').addTemplate(sql.albums.byArtist)
    expect(await db.querySingle(...total)).toEqual({ total: '0.30', albums: 2 })
    expect(await db.executeScalar(...total)).toBe('0.30')
    expect(await db.query(...total, { as: column.float() })).toEqual([expect.closeTo(0.3)])
    for await (const row of db.stream(...total)) expect(row.total).toBe('0.30')
    expect(await db.queryPage(template, { artists: [1, 9] }, { page: 1, size: 1 })).toMatchObject({ total: 3 })
    expect((await db.queryPage(template, { artists: [1, 9] }, { page: 1, size: 1 })).items).toEqual([first])
    expect((await db.queryKeyset(template, { artists: [1] }, { size: 1 })).items).toEqual([first])
    expect(await db.execute(sql.albums.annotate, [{ id: 1, title: 'A', mood: 'calm', notes: { a: [1] } }])).toBe(1)
    expect(Object.values(await db.querySingle(sql.notes))).toEqual([{ a: [1] }, '`$\u007bx}'])
  }
})

it.runIf(used.length > 1)('takes no scale from one database that another does not keep', async () => {
  const folder = folderWith({
    'sql/loose.sql': 'select cast(avg(price) as decimal(10,2)) as mean from album',
    'sql/exact.sql': `select round(avg(price), 2) as mean, cast(sum(price) as decimal(10,3)) as total,
      sum(case when id = 1 then -price else null end) as part, min(nullif(price, 5)) as least from album`,
  })
  const { status, out } = await generate(folder, '--json')
  expect([status, JSON.parse(out).findings]).toMatchObject([
    0,
    [{ file: 'sql/loose.sql', severity: 'warning', message: expect.stringContaining('round(…, 2)') }],
  ])
  const { sql } = await import(join(folder, 'sql.ts'))
  for (const db of dbs) {
    expect(Number(await db.executeScalar(sql.loose))).toBeCloseTo(1.77)
    expect(await db.querySingle(sql.exact)).toEqual({ mean: '1.77', total: '5.300', part: '-0.10', least: '0.10' })
  }
})

it('compiles the right calls, and none of the wrong ones', async () => {
  const hasEnum = used.some(({ name }) => name !== 'sqlite')
  const folder = folderWith({
    ...FILES,
    'use.ts': `import { column, type Database, SqlBuilder, type Statement } from 'quern'
import { sql } from './sql.js'
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
const is = <A>() => <B>(_value: B, ..._same: Same<A, B> extends true ? [] : [never]) => {}
type Album = { id: number; title: string; artistName: string | null; mood: ${hasEnum ? `'calm' | "it's"` : 'string'} | null }
export async function use(db: Database, any: Statement) {
  const { byArtist, total, annotate } = sql.albums
  const artists = [1]
  is<Album[]>()(await db.query(byArtist, { artists }))
  is<Album | null>()(await db.queryFirstOrDefault(byArtist, { artists }, { timeoutMs: 1 }))
  is<AsyncIterableIterator<Album>>()(db.stream(byArtist, { artists }))
  is<string | null>()(await db.executeScalar(total, { artist: 1, least: 0 }))
  is<number[]>()(await db.query(byArtist, { artists }, { as: column.int() }))
  is<Album[]>()((await db.queryPage(new SqlBuilder().addTemplate(byArtist), { artists }, { page: 1, size: 1 })).items)
  is<Album[]>()(await db.query(new SqlBuilder().addTemplate(byArtist, { artists })))
  is<Record<string, unknown>[]>()(await db.query(any))
  is<Date[]>()(await db.query<Date>(any, { a: 1 }))
  await db.execute(annotate, [{ id: 1, title: 'A', mood: null, notes: { a: 1 } }])
  await db.query(sql.notes)
  await db.query(byArtist, JSON.parse('{}'))
  // @ts-expect-error
  const wrong: Date[] = await db.query(byArtist, { artists })
  const inferred: Date[] = await db.query(any)
  void [wrong, inferred]
${[
  'db.query(byArtist)',
  'db.query(byArtist, {})',
  'db.query(byArtist, { artist: artists })',
  'db.query(byArtist, { artists, other: 1 })',
  "db.query(byArtist, { artists: ['1'] })",
  'db.query(byArtist, { artists: 1 }, { as: column.int() })',
  'db.query(new SqlBuilder().addTemplate(byArtist))',
  "new SqlBuilder().addTemplate(byArtist, { artists: 'x' })",
  'db.queryKeyset(byArtist, undefined, { size: 1 })',
  'db.execute(annotate, { id: 1, title: null, mood: null, notes: null })',
  'db.executeInsert(annotate, { id: 1 })',
  'db.compile(annotate)',
  'db.query<Date>(byArtist, { artists })',
]
  .map((call) => `  // @ts-expect-error\n  ${call}`)
  .join('\n')}
}`,
  })
  await generate(folder)
  expect(compile(folder)).toBe('')
  expect(readFileSync(join(folder, 'sql.ts'), 'utf8')).toContain('/** Albums *\\/ with `their` artist. */')
})

it('fails --check when stale, and keeps the old module when there are findings', async () => {
  const folder = folderWith(FILES)
  expect((await generate(folder, '--check')).status).toBe(1)
  await generate(folder)
  const old = readFileSync(join(folder, 'sql.ts'), 'utf8')
  expect((await generate(folder, '--check')).status).toBe(0)
  writeFileSync(join(folder, 'sql/new.sql'), 'select id from artist')
  expect((await generate(folder, '--check')).status).toBe(1)
  writeFileSync(join(folder, 'sql/new.sql'), 'select nmae from artist')
  expect((await generate(folder)).status).toBe(1)
  expect((await quern(folder, ['entities', '--out', 'sql.ts', '--db', stores[0].url])).status).toBe(2)
  expect(readFileSync(join(folder, 'sql.ts'), 'utf8')).toBe(old)
})

it.runIf(used.length > 1)('finds columns and types that differ between databases', async () => {
  const other = used[1].flavour
  const { out } = await generate(
    folderWith({
      'sql/a.sql': 'select id from artist',
      [`sql/a.${other}.sql`]: 'select id, name from artist',
      'sql/b.sql': 'select id from artist',
      [`sql/b.${other}.sql`]: 'select name as id from artist',
    }),
  )
  expect(out).toMatch(/The columns differ.*"id" is int on \w+ and varchar on/s)
})

const ALONE = ['generate', 'sql/**/*.sql', '--out', 'sql.ts', '--migrations', 'migrations/*.sql']
const MIGRATIONS = { 'migrations/1.sql': schemaOf('sqlite') }

it('warns of a type that no database knows, and finds wrong comments and names', async () => {
  const warned = await quern(folderWith({ ...MIGRATIONS, 'sql/a.sql': 'select sum(price) as total from album' }), ALONE)
  expect(warned).toMatchObject({ status: 0, out: expect.stringMatching(/a.sql:1:22: warning: .*-- @column total/) })
  for (const [files, message] of [
    [{ 'sql/a.sql': '-- @column n money\nselect 1 as n' }, 'a.sql:1:1: Write "-- @column NAME TYPE"'],
    [{ 'sql/a.sql': '-- @param m int\nselect @n as n' }, 'There is no param "m"'],
    [{ 'sql/a-b.sql': 'select 1', 'sql/a_b.sql': 'select 1' }, 'sql.aB needs'],
  ]) {
    expect(await quern(folderWith({ ...MIGRATIONS, ...files }), ALONE)).toMatchObject({
      status: 1,
      out: expect.stringContaining(message),
    })
  }
})

it('writes again on each save, and outlasts a fault', async () => {
  const cwd = folderWith({ ...MIGRATIONS, 'sql/a.sql': 'select id from artist' })
  const stop = new AbortController()
  let out = ''
  const stream = { write: (text) => (out += text) }
  const running = run([...ALONE, '--watch'], { cwd, env: {}, stdout: stream, stderr: stream, signal: stop.signal })
  const sees = (text) => vi.waitFor(() => expect(out).toContain(text), 20_000)
  await sees('Wrote')
  writeFileSync(join(cwd, 'sql/a.sql'), 'select nmae from artist')
  await sees('nmae')
  out = ''
  writeFileSync(join(cwd, 'sql/a.sql'), 'select name from artist')
  await sees('Wrote')
  stop.abort()
  expect(await running).toBe(0)
  expect(readFileSync(join(cwd, 'sql.ts'), 'utf8')).toContain('name: string')
})
