import { foldAuthors } from '../../data/graph.js'
import { offsetOf, type Search } from '../../data/search.js'
import type { Context } from '../../harness/suite.js'
import { type BuildingClient, batches } from '../client.js'
import { after, type Built, openQueries, type Queries } from './queries.js'

/** Drizzle, building each query as it is called. */
export async function open(context: Context): Promise<BuildingClient> {
  return plainClient(await openQueries(context))
}

/** The same, on a connection that is open. */
export function plainClient(queries: Queries): BuildingClient {
  const { rows } = queries
  const page = (search: Search): Built => queries.page(search, search.sort, search.size, offsetOf(search))
  return {
    post: (id) => after(rows(queries.post(id)), (found) => found[0]),
    posts: (last) => rows(queries.posts(last)),
    postsIn: (ids) => rows(queries.postsIn(ids)),
    search: (search) =>
      after(rows(page(search)), (items) =>
        after(rows(queries.count(search)), ([counted]) => ({ items, total: Number(counted?.total) })),
      ),
    compile(search) {
      const { sql, params } = page(search).toSQL()
      return { sql, values: params }
    },
    graph: (last) => after(rows(queries.joined(last)), foldAuthors),
    insert: (row) => queries.key(queries.insertOne(row)),
    insertAll: (events) =>
      queries.atomically(function* (tx) {
        for (const batch of batches(events)) yield [queries.insertMany(tx, batch)]
      }),
    adjust: (changes) => queries.atomically((tx) => changes.map(({ id, amount }) => [queries.adjust(tx, id, amount)])),
    close: queries.close,
  }
}
