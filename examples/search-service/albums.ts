import type { FastifyInstance } from 'fastify'
import { column, type Database, type FilterKeys, type SortKeys, SqlBuilder } from 'quern'
import { GENRES, Listing } from './model.js'
import { sql } from './sql.js'

/** A repeated parameter is an array. Quern checks every value, so no schema is needed. */
type Query = Partial<Record<string, string>>

const FILTERS: FilterKeys = {
  genre: { sql: 'al.genre', as: column.enum(GENRES) },
  artist: { sql: 'al.artist_id', as: column.int() },
  price: { sql: 'al.price', as: column.decimal(10, 2) },
  released: { sql: 'al.released_on', as: column.date() },
  stock: { sql: 'al.stock', as: column.int() },
}

/** Each ends on the key, which `-` turns round too, so that one index serves both directions. */
const SORTS: SortKeys = {
  title: 'al.title, al.id',
  price: 'al.price, al.id',
  released: 'al.released_on nulls last, al.id',
}

function searchOf({ q, sort, after: _after, size: _size, ...filters }: Query): SqlBuilder {
  return new SqlBuilder()
    .search(['al.title', 'ar.name'], q, { accents: 'ignore', syntax: 'web' })
    .filterBy(filters, FILTERS)
    .sortBy(sort, SORTS)
    .orderBy('al.id')
}

/** Adds `GET /albums` and `GET /facets`, which take the same query string. */
export function albumRoutes(app: FastifyInstance, db: Database): void {
  app.get<{ Querystring: Query }>('/albums', async ({ query }) => {
    const albums = searchOf(query).addTemplate(sql.searchAlbums)
    return db.queryKeyset(albums, {}, { size: query.size ?? 20, maxSize: 100, after: query.after, as: Listing })
  })

  app.get<{ Querystring: Query }>('/facets', async ({ query }) => {
    const search = searchOf(query)
    const first = { page: 1, size: 1, maxTotal: 200, as: column.int() }
    const [genre, artist, { total, capped }] = await Promise.all([
      // A facet leaves its own filter out, so that it still counts the choices that are not ticked.
      db.query(search.without('genre').addTemplate(sql.countByGenre)),
      db.query(search.without('artist').addTemplate(sql.countByArtist)),
      db.queryPage(search.addTemplate(sql.searchAlbums), {}, first),
    ])
    return { total, capped, genre, artist }
  })
}
