import { type Database, loadSql, migrate, repository } from 'quern'
import { Album, Artist, GENRES, Track } from './model.js'

const migrations = await loadSql('migrations/*.sql', { cwd: new URL('.', import.meta.url) })

const ALBUMS = 240
const ARTISTS = ['The Millstones', 'Água Viva', 'Северный ветер', 'Øresund Quartet', 'Łódź Brass', 'Rye & Barley']
const MOODS = ['Blue', 'Quiet', 'Électrique', 'Northern', 'Paper', 'Última', 'Golden', 'Late', 'Hollow', 'Café', 'Wild']
const THINGS = [
  'River',
  'Água',
  'Кино',
  'Harvest',
  'Road',
  'Mañana',
  'Lantern',
  'Tide',
  'Orchard',
  'Signal',
  'Snow',
  'Bridge',
  'Echo',
]
/** Titles that a careless search or page would take for code. */
const AWKWARD = ['100% Live', '<img src=x onerror=alert(1)>', 'B_Sides [12" Mix]']

const pick = <T>(list: readonly T[], at: number): T => list[at % list.length] as T
const titleOf = (at: number): string => `${pick(MOODS, at)} ${pick(THINGS, at * 5)}`

/** The made-up catalogue of a new shop. Every ninth album has no release date. */
export const CATALOGUE = Array.from({ length: ALBUMS }, (_, at) => ({
  id: at + 1,
  artistId: 1 + ((((at * at) % 17) + at) % ARTISTS.length),
  title: AWKWARD[at - 20] ?? titleOf(at),
  genre: pick(GENRES, at + Math.floor(at / 7)),
  price: `${5 + ((at * 7) % 19)}.99`,
  releasedOn: at % 9 === 8 ? null : new Date(Date.UTC(1990, (at * 37) % 420)).toISOString().slice(0, 10),
  stock: (at * 3 + 3) % 8,
}))

/** Applies the migrations that are missing, and stocks an empty shop. */
export async function install(db: Database): Promise<void> {
  await migrate(db, migrations)
  await db.transaction(async () => {
    if ((await repository(db, Album).count()) > 0) return
    const tracks = CATALOGUE.flatMap(({ id }) =>
      Array.from({ length: 2 + (id % 4) }, (_, at) => ({ id: id * 10 + at, albumId: id, name: titleOf(id * 3 + at) })),
    )
    await repository(db, Artist).insertMany(ARTISTS.map((name, at) => ({ id: at + 1, name })))
    await repository(db, Album).insertMany(CATALOGUE)
    await repository(db, Track).insertMany(tracks)
  })
}
