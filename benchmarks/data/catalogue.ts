import type { Knex } from 'knex'
import { type Context, sized } from '../harness/suite.js'
import { range } from './rows.js'

// A large catalogue. Each value is arithmetic on the key, so that SQL can fill it and JavaScript can predict it.

/** One of its rows. A fifth have no `plays`. */
export interface Album {
  readonly id: number
  readonly genre_id: number
  readonly price_cents: number
  readonly plays: number | null
  readonly title: string
}

/** The albums' columns. */
export const ALBUM = 'id, genre_id, price_cents, plays, title'
/** The rows on a page. */
export const PAGE_SIZE = 20
/** Only the first albums have tracks. */
export const ALBUMS_WITH_TRACKS = 2000
/** Each is in ten titles of a million. */
export const RARE_WORDS: readonly string[] = 'Quixotic Zephyr Kestrel Isthmus Jacarandá Fjørd Águila Vórtice'.split(' ')

const TRACKS_EACH = 8
const CREDITS_EACH = 2
const SYLLABLES = 'ba che dor el fin gu ha is jo ka lu mé nor os pra ri sun ta ver wy'.split(' ')
const COMMON_WORDS = 4000
const RARE_EVERY = 12_500
const PRIME = 1_000_003

const WORDS = [
  ...range(0, COMMON_WORDS).map((n) => [n, n / 20, n / 200].map((part) => SYLLABLES[Math.floor(part) % 20]).join('')),
  ...RARE_WORDS,
]
const mix = (id: number, by: number): number => (id * by) % PRIME
const mixSql = (by: number): string => `(n.id * ${by} % ${PRIME})`

/** The album with a key. */
export function album(id: number): Album {
  const last =
    id % RARE_EVERY === 0 ? COMMON_WORDS + ((id / RARE_EVERY) % RARE_WORDS.length) : mix(id, 611_953) % COMMON_WORDS
  return {
    id,
    genre_id: mix(id, 7919) % 20,
    price_cents: 99 + (mix(id, 104_729) % 4999),
    plays: mix(id, 31_337) % 5 === 0 ? null : mix(id, 485_863) % 99_991,
    title: `${WORDS[mix(id, 350_377) % COMMON_WORDS]} ${WORDS[mix(id, 224_737) % COMMON_WORDS]} ${WORDS[last]}`,
  }
}

/** How many albums there are. */
export function albumCount(context: Context): number {
  return sized(1_000_000, context)
}

/** The albums that pass a test, by key. */
export function albumsWhere(context: Context, test: (row: Album) => boolean): Album[] {
  const found: Album[] = []
  for (let id = 1; id <= albumCount(context); id++) {
    const row = album(id)
    if (test(row)) found.push(row)
  }
  return found
}

/** An album's tracks, each with its credits. */
export function tracksOf(albumId: number): { id: number; name: string; credits: { id: number; role: string }[] }[] {
  return range((albumId - 1) * TRACKS_EACH + 1, TRACKS_EACH).map((id) => ({
    id,
    name: `${WORDS[mix(id, 7919) % COMMON_WORDS]} no. ${id}`,
    credits: range((id - 1) * CREDITS_EACH + 1, CREDITS_EACH).map((credit) => ({
      id: credit,
      role: WORDS[credit % COMMON_WORDS] as string,
    })),
  }))
}

/** Makes and fills the tables, with the indexes that the manual recommends. */
export async function createCatalogue(referee: Knex, context: Context): Promise<void> {
  if (await referee.schema.hasTable('albums')) return
  const { database } = context
  const run = async (...statements: string[]): Promise<void> => {
    for (const sql of statements) await referee.raw(sql)
  }
  await run(
    'create table words (id bigint primary key, word varchar(20) not null)',
    `create table albums (id integer primary key, genre_id integer not null, price_cents integer not null,
      plays integer, title varchar(100) not null)`,
    'create table tracks (id integer primary key, album_id integer not null, name varchar(100) not null)',
    'create table credits (id integer primary key, track_id integer not null, role varchar(20) not null)',
  )
  const tracks = range(1, ALBUMS_WITH_TRACKS).flatMap((id) => tracksOf(id).map((track) => ({ ...track, album_id: id })))
  const insert = (table: string, rows: object[]): Promise<unknown> => referee.batchInsert(table, rows, 250)
  await insert(
    'words',
    WORDS.map((word, id) => ({ id, word })),
  )
  await insert(
    'tracks',
    tracks.map(({ credits: _, ...track }) => track),
  )
  await insert(
    'credits',
    tracks.flatMap(({ id, credits }) => credits.map((credit) => ({ ...credit, track_id: id }))),
  )

  const word = (key: string): string => `(select word from words where id = ${key})`
  const rare = `${COMMON_WORDS} + n.id ${database === 'mysql' ? 'div' : '/'} ${RARE_EVERY} % ${RARE_WORDS.length}`
  await run(
    `insert into albums
      select n.id, ${mixSql(7919)} % 20, 99 + ${mixSql(104_729)} % 4999,
        case when ${mixSql(31_337)} % 5 <> 0 then ${mixSql(485_863)} % 99991 end,
        concat(${word(`${mixSql(350_377)} % ${COMMON_WORDS}`)}, ' ', ${word(`${mixSql(224_737)} % ${COMMON_WORDS}`)}, ' ',
          ${word(`case when n.id % ${RARE_EVERY} = 0 then ${rare} else ${mixSql(611_953)} % ${COMMON_WORDS} end`)})
      from (select a.id * 1000 + b.id + 1 as id from words a, words b
        where a.id < ${albumCount(context) / 1000} and b.id < 1000) n
      order by 1`,
    'create index albums_by_price on albums (genre_id, price_cents, id)',
    'create index albums_by_plays on albums (plays, id)',
    'create index tracks_by_album on tracks (album_id, id)',
    'create index credits_by_track on credits (track_id, id)',
  )
  if (database === 'postgres') {
    await run(
      'create extension if not exists pg_trgm',
      'create index albums_words on albums using gin (title gin_trgm_ops)',
      `create index albums_plain_words on albums using gin (${PLAIN_TITLE} gin_trgm_ops)`,
    )
  }
  await run({ sqlite: 'analyze', postgres: 'vacuum analyze', mysql: 'analyze table albums, tracks, credits' }[database])
}

/** A title without its accents on PostgreSQL, as the manual indexes it. */
export const PLAIN_TITLE = `translate(normalize(regexp_replace(normalize(title, NFD), '[\\u0300-\\u036f]', '', 'g'), NFC),
  'øØłŁđĐħĦı', 'oOlLdDhHi')`
