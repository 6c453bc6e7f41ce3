import { SqlBuilder } from 'quern'
import { expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'
import { idsOf } from '../support/tracks.js'

const SONGS = [
  ['Amber Road', 'Ines'],
  ['100% sure', null],
  ['1000 sure things', 'Otto'],
  ['snake_case', 'ROAD crew'],
  ['snakeXcase', null],
  ['[live] a\\b', "O'Hara"],
  ['live! ab', '^up$'],
  ['École 日本語', null],
].map(([title, artist], i) => ({ id: i + 1, title, artist }))
const ALL_IDS = SONGS.map((song) => song.id)

describeTargets('builder search', (t) => {
  const exactCase = t.pick({ mysql: 'collate utf8mb4_bin', mssql: 'collate Latin1_General_CS_AS', default: '' })
  t.schema(`create table song (id integer primary key, title ${t.types.text}, artist ${t.types.text} ${exactCase})`)
  t.seed('delete from song')
  const run = async (builder: SqlBuilder) => {
    await t.db.execute('insert into song values (@id, @title, @artist)', SONGS)
    return idsOf(await t.db.query(builder.addTemplate('select id from song s /**where**/ order by id')))
  }
  const search = (text: unknown, builder = new SqlBuilder()) => builder.search(['s.title', 'artist'], text as string)

  it.each([
    ['road', [1, 4]],
    ['  INES \t amb\n', [1]],
    ['ines\u3000amber', [1]],
    ['road otto', []],
    ['roadines', []],
    ['sure', [2, 3]],
    ['%', [2]],
    ['100%', [2]],
    ['_', [4]],
    ['[live]', [6]],
    ['[', [6]],
    ['\\', [6]],
    ['a\\b', [6]],
    ['!', [7]],
    ['^', [7]],
    ["o'h", [6]],
    ['日本', [8]],
    ["' or 1=1 --", []],
    ['@id', []],
    ['', ALL_IDS],
    [' \t', ALL_IDS],
    [undefined, ALL_IDS],
    [null, ALL_IDS],
  ])('finds %j', async (text, expected) => {
    expect(await run(search(text))).toEqual(expected)
  })

  it('finds a letter beyond ASCII as it is written', async () => {
    expect(await run(search('École'))).toEqual([8])
  })

  it('ignores case beyond ASCII', async () => {
    expect(await run(search('éCOLE'))).toEqual([8])
  })

  it('searches a column that is not text', async () => {
    expect(await run(new SqlBuilder().search(['id', 'title'], '7 live'))).toEqual([7])
  })

  it('narrows other conditions and other searches', async () => {
    expect(await run(search('road', search('case')).orWhere('id = 1').orWhere('id > 3'))).toEqual([4])
  })

  it('counts as one condition inside whereAny', async () => {
    expect(await run(new SqlBuilder().whereAny((any) => search('road amber', any).where('id = 8')))).toEqual([1, 8])
  })

  it('takes a pasted paragraph', async () => {
    expect(await run(search('road amber '.repeat(150)))).toEqual([1])
  })

  it('refuses text past its limits', async () => {
    for (const text of ['x'.repeat(2001), Array.from({ length: 101 }, (_, n) => `w${n}`).join(' ')]) {
      await rejection((async () => run(search(text)))(), 'INVALID_INPUT')
    }
  })

  it('refuses a value that is not text, as a query string can give', async () => {
    await rejection((async () => run(search({ a: 'road' })))(), 'INVALID_INPUT')
  })

  it('refuses to search no columns', async () => {
    await rejection((async () => run(new SqlBuilder().search([], 'road')))(), 'INVALID_STATEMENT')
  })
})
