import { column, many, nest, one, SqlBuilder, shape } from 'quern'
import { describe, expect, it } from 'vitest'
import { rejection, thrown } from '../support/failure.js'
import { describeTargets } from '../support/targets.js'

const Named = shape({ id: column.int().key(), name: column.text() })
const Album = shape({ id: column.int().key(), name: column.text(), artistId: column.int().nullable() })
const TRACKS = { query: 'select * from track where album_id in @keys order by id desc', by: 'album_id' }
const ARTIST = { query: 'select * from artist where id in @keys', by: 'id', key: 'artistId' }
const ALBUMS = 'select * from album order by id'
const WithTracks = nest(Named, { tracks: many(Named, {}, TRACKS) })
const named = (id: number, name: string) => ({ id, name })
const EXPECTED = [
  { ...named(1, 'A'), tracks: [named(12, 'b'), named(11, 'a')] },
  { ...named(2, 'B'), tracks: [] },
  { ...named(3, 'C'), tracks: [named(13, 'c')] },
]

async function collect<T>(rows: AsyncIterable<T>) {
  const all: T[] = []
  for await (const row of rows) all.push(row)
  return all
}

describeTargets('children from their own statement', (t) => {
  t.schema(`
    create table artist (id integer primary key, name ${t.types.text});
    create table album (id integer primary key, name ${t.types.text}, artist_id integer);
    create table track (id integer primary key, name ${t.types.text}, album_id bigint, org integer);
    create table tag (track_id integer, word ${t.types.text});
    create table shelf (held date, cost decimal(6, 2), token ${t.types.uuid});
    create table digit (n integer);
    create table reading (at ${t.types.timestamp}, id integer);
    insert into reading values ('2031-03-01 10:00:00.123', 1), ('2031-03-01 10:00:00.123004', 2),
      ('2031-03-01 10:00:00.123005', 3), ('2031-03-01 10:00:00.123005', 4);
    insert into artist values (7, 'Ines');
    insert into album values (1, 'A', 7), (2, 'B', null), (3, 'C', 7);
    insert into track values (11, 'a', 1, 1), (12, 'b', 1, 2), (13, 'c', 3, 1), (14, 'd', null, 1);
    insert into tag values (11, 'x'), (11, 'x'), (13, 'y');
    insert into digit values (0), (1), (2), (3), (4), (5), (6), (7), (8), (9);
    insert into shelf values ('2031-03-01', 1.5, '0000000a-0000-4000-8000-000000000000'),
      ('2031-03-01', 2, '0000000b-0000-4000-8000-000000000000')`)
  const watched = () => {
    const sent: string[] = []
    return { sent, db: t.open({ onQuery: ({ sql }) => void sent.push(sql) }) }
  }

  describe('a timestamp key', () => {
    const Moment = shape({ at: column.timestamp().key() })
    const Reading = shape({ id: column.int().key() })
    const at = new Date('2031-03-01T10:00:00.123Z')

    it('tells joined parents apart by their microseconds', async () => {
      const as = nest(Moment, { readings: many(Reading) })
      const expected = [[1], [2], [3, 4]].map((ids) => ({ at, readings: ids.map((id) => ({ id })) }))
      for (let run = 0; run < 2; run++) {
        expect(await t.db.query('select at, id from reading order by id', {}, { as })).toStrictEqual(expected)
      }
    })

    it('finds its children, or is refused where a Date cannot hold it', async () => {
      const own = { query: 'select * from reading where at in @keys', by: 'at' }
      const as = nest(Moment, { readings: many(Reading, {}, own) })
      const read = (id: number) => t.db.query('select at from reading where id = @id', { id }, { as })
      expect(await read(1)).toEqual([{ at, readings: [{ id: 1 }] }])
      expect((await rejection(read(2), 'MAPPING')).message).toContain('finer than a millisecond')
    })
  })

  it('serves every verb that reads rows', async () => {
    const as = WithTracks
    expect(await t.db.query(ALBUMS, {}, { as })).toEqual(EXPECTED)
    expect(await t.db.queryFirst(ALBUMS, {}, { as })).toEqual(EXPECTED[0])
    expect(await collect(t.db.stream(ALBUMS, {}, { as }))).toEqual(EXPECTED)
    expect(await t.db.queryPage(ALBUMS, {}, { as, page: 1, size: 2 })).toMatchObject({
      items: EXPECTED.slice(0, 2),
      total: 3,
    })
  })

  it('sends one statement for each level, and none with no parents', async () => {
    const { db, sent } = watched()
    const tags = many(
      shape({ word: column.text() }),
      {},
      { query: 'select * from tag where track_id in @keys', by: 'track_id' },
    )
    const as = nest(Named, { tracks: many(Named, { tags }, TRACKS) })
    const albums = await db.query(ALBUMS, {}, { as })
    expect(albums.map(({ tracks }) => tracks.map((track) => track.tags.map(({ word }) => word)))).toEqual([
      [[], ['x', 'x']],
      [],
      [['y']],
    ])
    expect(sent).toHaveLength(3)
    expect(await db.query('select * from album where id < 0', {}, { as })).toEqual([])
    expect(sent).toHaveLength(4)
  })

  it('follows another property, which may be NULL or repeat', async () => {
    const albums = await t.db.query(ALBUMS, {}, { as: nest(Album, { artist: one(Named, {}, ARTIST) }) })
    expect(albums.map(({ artist }) => artist)).toEqual([named(7, 'Ines'), null, named(7, 'Ines')])
  })

  it('mixes with joined parts, above and below', async () => {
    const query =
      'select al.*, t.id, t.name from album al left join track t on t.album_id = al.id where artist_id in @keys order by al.id, t.id desc'
    const as = nest(Named, {
      artist: one(Named, { albums: many(Named, { tracks: many(Named) }, { query, by: 'artist_id' }) }),
    })
    const sql =
      'select al.id, al.name, ar.id, ar.name from album al left join artist ar on ar.id = al.artist_id order by al.id'
    expect((await t.db.queryPage(sql, {}, { as, page: 1, size: 2 })).items).toEqual([
      { ...named(1, 'A'), artist: { ...named(7, 'Ines'), albums: [EXPECTED[0], EXPECTED[2]] } },
      { ...named(2, 'B'), artist: null },
    ])
  })

  it('matches composite keys of any kind', async () => {
    const Shelf = shape({ held: column.date().key(), cost: column.decimal(6, 2).key(), token: column.uuid().key() })
    const query = 'select * from shelf where (held, cost, token) in @keys'
    const as = nest(Shelf, { same: one(Shelf, {}, { query, by: ['held', 'cost', 'token'] }) })
    const shelves = await t.db.query('select * from shelf order by cost', {}, { as })
    expect(shelves.map(({ same }) => same?.cost)).toEqual(['1.50', '2.00'])
  })

  it("sees the call's parameters, and its template's", async () => {
    const query = 'select * from track where album_id in @keys and org = @org'
    const as = nest(Named, { tracks: many(Named, {}, { query, by: 'album_id' }) })
    const template = new SqlBuilder().addTemplate(ALBUMS, { org: 2 })
    expect((await t.db.queryFirst(ALBUMS, { org: 2, keys: [3] }, { as })).tracks).toEqual([named(12, 'b')])
    expect((await t.db.queryFirst(template, {}, { as })).tracks).toEqual([named(12, 'b')])
    await rejection(t.db.query(template, { org: 1 }, { as }), 'INVALID_PARAMETER')
  })

  it('runs in the open transaction', async () => {
    const tx = await t.db.begin()
    await tx.execute("insert into track values (15, 'e', 2, 1)")
    const albums = await collect(tx.stream(ALBUMS, {}, { as: WithTracks }))
    await tx.rollback()
    expect(albums[1].tracks).toEqual([named(15, 'e')])
  })

  const THOUSANDS = `select a.n * 1000 + b.n * 100 + c.n * 10 + d.n as id, 'n' as name
    from digit a, digit b, digit c, digit d where a.n < 3 order by 1`

  it('streams the children a batch at a time, and lets the loop use the connection', async () => {
    const { db, sent } = watched()
    for await (const _ of db.stream(THOUSANDS, {}, { as: WithTracks })) break
    expect(sent).toHaveLength(2)
    const sizes: number[] = []
    await db.transaction(async (tx) => {
      for await (const { id, tracks } of tx.stream(THOUSANDS, {}, { as: WithTracks })) {
        if (id === 5) await tx.query(ALBUMS)
        sizes.push(tracks.length)
      }
    })
    expect([sizes.length, sizes.slice(0, 4)]).toEqual([3000, [0, 2, 0, 1]])
  })

  it('sends no more once the signal is aborted', async () => {
    const stop = new AbortController()
    const db = t.open({ onQuery: () => stop.abort() })
    await rejection(db.query(ALBUMS, {}, { as: WithTracks, signal: stop.signal }), 'CANCELLED')
  })

  it('says what does not fit', async () => {
    const run = (tracks: ReturnType<typeof one>) => t.db.query(ALBUMS, {}, { as: nest(Named, { tracks }) })
    expect((await rejection(run(one(Named, {}, TRACKS)), 'MAPPING')).message).toContain('several')
    expect((await rejection(run(one(Named, {}, { ...TRACKS, by: 'disc' })), 'MAPPING')).message).toContain('"disc"')
    const broken = nest(Named, { tracks: many(Named, {}, { ...TRACKS, query: 'select * from nowhere' }) })
    await rejection(collect(t.db.stream(ALBUMS, {}, { as: broken })), 'DATABASE')
    const joined = t.db.queryPage(ALBUMS, {}, { as: nest(Named, { tracks: many(Named) }), page: 1, size: 2 })
    expect((await rejection(joined, 'UNSUPPORTED')).message).toContain('in @keys')
    const results = await t.db.queryMultiple(ALBUMS)
    thrown(() => results.read({ as: WithTracks }), 'UNSUPPORTED')
  })

  describe('maxTotal', () => {
    const TEN = 'select n from digit order by n'
    it.each([
      [1, 4, 4, true],
      [1, 9, 9, true],
      [1, 10, 10, false],
      [1, 11, 10, false],
      [3, 4, 6, true],
      [5, 4, 10, false],
      [6, 4, 4, true],
      [6, 20, 10, false],
    ])('on page %i, counts up to %i', async (page, maxTotal, total, capped) => {
      const result = await t.db.queryPage(TEN, {}, { page, size: 2, maxTotal })
      expect(result).toMatchObject({ total, capped, pages: Math.ceil(total / 2) })
      expect(result.items).toHaveLength(page > 5 ? 0 : 2)
    })

    it.each([
      'select n from digit union select id from album order by 1',
      'with d as (select n from digit) select n, n from d order by 1',
      'select distinct a.n from digit a, digit b order by 1',
    ])('counts the rows of %s', async (sql) => {
      const count = (maxTotal: number) => t.db.queryPage(sql, {}, { as: column.int(), page: 1, size: 2, maxTotal })
      expect(await count(5)).toMatchObject({ total: 5, capped: true })
      expect(await count(50)).toMatchObject({ total: 10, capped: false })
    })

    it.each([0, -1, 1.5, Number.NaN])('refuses %d', async (maxTotal) => {
      await rejection(t.db.queryPage(TEN, {}, { page: 1, size: 2, maxTotal }), 'CONFIG')
    })
  })
})

it.each([{ query: TRACKS.query }, { by: 'id' }, { ...TRACKS, key: 'nothing' }, { ...TRACKS, by: ['a', 'b'] }])(
  'refuses the relation %j',
  (options) => void thrown(() => nest(Named, { tracks: many(Named, {}, options) }), 'CONFIG'),
)
