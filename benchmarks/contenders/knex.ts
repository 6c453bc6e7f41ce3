import knex, { type Knex } from 'knex'
import { foldAuthors } from '../data/graph.js'
import { offsetOf, type Search } from '../data/search.js'
import { type Context, POOL_SIZE } from '../harness/suite.js'
import { type BuildingClient, batches, bindableOn, SQLITE_PRAGMA } from './client.js'

/** Knex writes many rows for SQLite as a compound SELECT, which may have 500 parts. */
const SQLITE_ROWS_PER_INSERT = 500

/** A Knex instance. */
export function openKnex({ database, location }: Pick<Context, 'database' | 'location'>): Knex {
  // Knex warns of a failed connection, with a stack, as well as rejecting.
  const server = { pool: { min: 0, max: POOL_SIZE }, log: { warn(): void {} } }
  if (database === 'postgres') return knex({ client: 'pg', connection: { connectionString: location }, ...server })
  if (database === 'mysql') {
    return knex({ client: 'mysql2', connection: { uri: location, timezone: 'Z', trace: false }, ...server })
  }
  const afterCreate = (connection: { exec(sql: string): unknown }, done: () => void): void => {
    connection.exec(SQLITE_PRAGMA)
    done()
  }
  return knex({
    client: 'better-sqlite3',
    connection: { filename: location },
    useNullAsDefault: true,
    pool: { afterCreate },
  })
}

/** Knex's query builder. */
export function open(context: Context): BuildingClient {
  const { database } = context
  const db = openKnex(context)
  const bindable = bindableOn(database)
  const filtered = ({ authors, pattern, least, most, except }: Search): Knex.QueryBuilder => {
    const query = db('posts').whereIn('author_id', authors)
    if (pattern !== undefined) query.where('text', 'like', pattern)
    if (least !== undefined) query.where('counter1', '>=', least)
    if (most !== undefined) query.where('counter2', '<=', most)
    if (except !== undefined) query.where('counter3', '<>', except)
    return query
  }
  const paged = (search: Search): Knex.QueryBuilder =>
    filtered(search).orderBy(search.sort, 'desc').orderBy('id').limit(search.size).offset(offsetOf(search))
  return {
    post: async (id) => (await db('posts').where('id', id))[0],
    posts: (last) => db('posts').where('id', '<=', last).orderBy('id'),
    postsIn(ids) {
      const query = db('posts').orderBy('id')
      return database === 'postgres' ? query.whereRaw('id = any(?)', [ids]) : query.whereIn('id', ids)
    },
    async search(search) {
      const items = await paged(search)
      const [{ total }] = await filtered(search).count({ total: '*' })
      return { items, total: Number(total) }
    },
    compile(search) {
      const { sql, bindings } = paged(search).toSQL().toNative()
      return { sql, values: bindings }
    },
    graph: async (last) =>
      foldAuthors(
        await db('authors as a')
          .join('posts as p', 'p.author_id', 'a.id')
          .select('a.id as author_id', 'a.name', 'p.id', 'p.text', 'p.created_at')
          .where('a.id', '<=', last)
          .orderBy(['a.id', 'p.id']),
      ),
    async insert(row) {
      const query = db('events').insert(bindable(row))
      return database === 'postgres' ? (await query.returning('id'))[0].id : (await query)[0]
    },
    insertAll: (rows) =>
      db.transaction(async (tx) => {
        for (const batch of batches(rows, database === 'sqlite' ? SQLITE_ROWS_PER_INSERT : undefined)) {
          await tx('events').insert(batch.map(bindable))
        }
      }),
    adjust: (changes) =>
      db.transaction(async (tx) => {
        for (const { id, amount } of changes) await tx('accounts').where('id', id).increment('balance', amount)
      }),
    close: () => db.destroy(),
  }
}
