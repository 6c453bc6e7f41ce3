import { byHand, toAlbum } from '../contenders/drivers/by-hand.js'
import { quern } from '../contenders/index.js'
import { ALBUM, albumsWhere, createCatalogue, PAGE_SIZE } from '../data/catalogue.js'
import type { Suite } from '../harness/suite.js'
import { atMost } from '../harness/targets.js'

const MAX_TOTAL = 1000
const MATCHING = 'from albums where genre_id = ? and price_cents >= ? and price_cents <= ?'
const PAGE = `select ${ALBUM} ${MATCHING} order by price_cents desc, id desc limit ${PAGE_SIZE}`
const COUNT = `select count(*) from (select 1 ${MATCHING} limit ${MAX_TOTAL + 1}) first_rows`

function filtersOf(call: number): [genre: number, least: number, most: number] {
  return [call % 20, 100 + ((call * 37) % 1000), 3000 + ((call * 91) % 2000)]
}

/** Quern starts from a request's text, and builds the statement on each call. */
export default {
  title: 'Filters, a sort and the first page with maxTotal, on a million rows',
  prepare: createCatalogue,
  contenders: {
    'driver-tuned': byHand((select) => async (call) => {
      const values = filtersOf(call)
      const items = (await select(PAGE, values)).map(toAlbum)
      const count = Number((await select(COUNT, values))[0]?.[0])
      return { items, total: Math.min(count, MAX_TOTAL), capped: count > MAX_TOTAL }
    }),
    quern: quern(async ({ db }) => {
      const { column, SqlBuilder } = await import('quern')
      const keys = { genre: { sql: 'genre_id', as: column.int() }, price: { sql: 'price_cents', as: column.int() } }
      const template = `select ${ALBUM} from albums /**where**/ /**orderby**/`
      return async (call) => {
        const [genre, least, most] = filtersOf(call)
        const albums = new SqlBuilder()
          .filterBy({ genre: `${genre}`, 'price[gte]': `${least}`, 'price[lte]': `${most}` }, keys)
          .sortBy('-price', { price: 'price_cents, id' })
          .addTemplate(template)
        const { items, total, capped } = await db.queryPage(
          albums,
          {},
          { page: 1, size: PAGE_SIZE, maxTotal: MAX_TOTAL },
        )
        return { items, total, capped }
      }
    }),
  },
  checks: 2,
  expected(call, context) {
    const [genre, least, most] = filtersOf(call)
    const found = albumsWhere(
      context,
      (row) => row.genre_id === genre && row.price_cents >= least && row.price_cents <= most,
    )
    found.sort((a, b) => b.price_cents - a.price_cents || b.id - a.id)
    return {
      items: found.slice(0, PAGE_SIZE),
      total: Math.min(found.length, MAX_TOTAL),
      capped: found.length > MAX_TOTAL,
    }
  },
  targets: [atMost('quern', 1.15, 'driver-tuned')],
} satisfies Suite
