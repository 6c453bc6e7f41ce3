import { quern } from '../contenders/index.js'
import { ALBUM, albumCount, albumsWhere, createCatalogue, PAGE_SIZE } from '../data/catalogue.js'
import type { Contender, Context, Suite } from '../harness/suite.js'
import { atMost } from '../harness/targets.js'

/** How far into the rows each contender's page lies. The last fifth of them have a NULL key. */
const DEPTHS: Readonly<Record<string, number>> = { 'quern-first': 0, 'quern-values': 0.7, quern: 0.9 }
const STRIDE = 1000
/** The deep contenders take turns among so many cursors, a stride apart. */
const CURSORS = 2

function depthOf(contender: string, call: number, context: Context): number {
  const depth = Math.round((DEPTHS[contender] as number) * albumCount(context))
  return depth === 0 ? 0 : depth + (call % CURSORS) * STRIDE
}

function pageAt(contender: string): Contender {
  return quern(async ({ db }, context) => {
    const { SqlBuilder } = await import('quern')
    const albums = new SqlBuilder()
      .orderBy('plays nulls last, id')
      .addTemplate(`select ${ALBUM} from albums /**orderby**/`)
    const cursors: (string | null)[] = [null]
    while (cursors.length <= depthOf(contender, CURSORS - 1, context) / STRIDE) {
      cursors.push((await db.queryKeyset(albums, {}, { size: STRIDE, after: cursors.at(-1) })).next)
    }
    return async (call) => {
      const after = cursors[depthOf(contender, call, context) / STRIDE]
      return (await db.queryKeyset(albums, {}, { size: PAGE_SIZE, after })).items
    }
  })
}

/** `quern` is among the NULLs, and `quern-values` 700,000 rows deep, before them. */
export default {
  title: 'A cursor page 900,000 rows deep on a nullable key, against the first page',
  prepare: createCatalogue,
  contenders: Object.fromEntries(Object.keys(DEPTHS).map((name) => [name, pageAt(name)])),
  expected(call, context, contender) {
    const sorted = albumsWhere(context, () => true).sort((a, b) => (a.plays ?? 1e9) - (b.plays ?? 1e9) || a.id - b.id)
    const depth = depthOf(contender, call, context)
    return sorted.slice(depth, depth + PAGE_SIZE)
  },
  targets: [atMost('quern', 1.5, 'quern-first'), atMost('quern-values', 1.5, 'quern-first')],
} satisfies Suite
