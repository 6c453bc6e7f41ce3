import { quern } from '../contenders/index.js'
import { ALBUMS_WITH_TRACKS, album, createCatalogue, tracksOf } from '../data/catalogue.js'
import { range } from '../data/rows.js'
import type { Contender, Suite } from '../harness/suite.js'
import { atMost } from '../harness/targets.js'

const PARENTS = 50
const ALBUMS = `select id, title from albums where id >= @first order by id limit ${PARENTS}`
const TRACKS = 'select id, name, album_id from tracks where album_id in @keys order by album_id, id'
const CREDITS = 'select id, role, track_id from credits where track_id in @keys order by track_id, id'

function firstOf(call: number): number {
  return 1 + ((call * 131) % (ALBUMS_WITH_TRACKS - PARENTS))
}

/** On MySQL its relational query needs LATERAL, which MariaDB lacks. */
function drizzle(prepared: boolean): Contender {
  return {
    databases: ['sqlite', 'postgres'],
    open: async (context) =>
      (await import('../contenders/drizzle/relational.js')).open(context, PARENTS, firstOf, prepared),
  }
}

/** Quern sends three statements, and Drizzle one that builds JSON. */
export default {
  title: '50 albums with their 400 tracks and 800 credits',
  prepare: createCatalogue,
  contenders: {
    drizzle: drizzle(false),
    'drizzle-prepared': drizzle(true),
    quern: quern(async ({ db }) => {
      const { column, many, nest, shape } = await import('quern')
      const [id, text] = [column.int().key(), column.text()]
      const credits = many(shape({ id, role: text }), {}, { query: CREDITS, by: 'track_id' })
      const tracks = many(shape({ id, name: text }), { credits }, { query: TRACKS, by: 'album_id' })
      const as = nest(shape({ id, title: text }), { tracks })
      return (call) => db.query(ALBUMS, { first: firstOf(call) }, { as })
    }),
  },
  checks: 2,
  expected: (call) => range(firstOf(call), PARENTS).map((id) => ({ id, title: album(id).title, tracks: tracksOf(id) })),
  targets: [atMost('quern', 0.8, 'drizzle')],
} satisfies Suite
