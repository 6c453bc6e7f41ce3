import {
  type Dialect,
  type Expression,
  type Generated,
  Kysely,
  MysqlDialect,
  type MysqlPool,
  PostgresDialect,
  type SelectQueryBuilder,
  type SqlBool,
  SqliteDialect,
  sql,
} from 'kysely'
import { foldAuthors } from '../data/graph.js'
import type { Author, NewEvent, Post } from '../data/rows.js'
import { offsetOf, type Search } from '../data/search.js'
import type { Context } from '../harness/suite.js'
import { type BuildingClient, batches, bindableOn } from './client.js'

interface Tables {
  posts: Post
  authors: Author
  events: NewEvent<Date | string> & { id: Generated<number> }
  accounts: { id: number; balance: number }
}

type Posts<Row> = SelectQueryBuilder<Tables, 'posts', Row>

async function dialectOf({ database, location }: Context): Promise<Dialect> {
  if (database === 'postgres')
    return new PostgresDialect({ pool: (await import('./drivers/pg.js')).openPool(location) })
  if (database === 'mysql') {
    return new MysqlDialect({ pool: (await import('./drivers/mysql2.js')).openPool(location) as unknown as MysqlPool })
  }
  return new SqliteDialect({ database: (await import('./drivers/better-sqlite3.js')).openFile(location) })
}

/** Kysely, on the driver that the other libraries use. */
export async function connect<Schema>(context: Context): Promise<Kysely<Schema>> {
  return new Kysely<Schema>({ dialect: await dialectOf(context) })
}

/** Kysely's query builder. */
export async function open(context: Context): Promise<BuildingClient> {
  const { database } = context
  const db = await connect<Tables>(context)
  const bindable = bindableOn(database)
  const filtered = ({ authors, pattern, least, most, except }: Search): Posts<object> => {
    let query = db.selectFrom('posts').where('author_id', 'in', authors)
    if (pattern !== undefined) query = query.where('text', 'like', pattern)
    if (least !== undefined) query = query.where('counter1', '>=', least)
    if (most !== undefined) query = query.where('counter2', '<=', most)
    if (except !== undefined) query = query.where('counter3', '<>', except)
    return query
  }
  const paged = (query: Posts<object>, search: Search): Posts<Post> =>
    query.selectAll().orderBy(search.sort, 'desc').orderBy('id').limit(search.size).offset(offsetOf(search))
  const adjust = (tx: Kysely<Tables>, id: number, amount: number): Promise<unknown> =>
    tx
      .updateTable('accounts')
      .set((eb) => ({ balance: eb('balance', '+', amount) }))
      .where('id', '=', id)
      .execute()
  const anyOf = (ids: number[]): Expression<SqlBool> => sql<SqlBool>`id = any(${ids})`
  return {
    post: (id) => db.selectFrom('posts').selectAll().where('id', '=', id).executeTakeFirst(),
    posts: (last) => db.selectFrom('posts').selectAll().where('id', '<=', last).orderBy('id').execute(),
    postsIn(ids) {
      const query = db.selectFrom('posts').selectAll().orderBy('id')
      return (database === 'postgres' ? query.where(anyOf(ids)) : query.where('id', 'in', ids)).execute()
    },
    async search(search) {
      const query = filtered(search)
      const items = await paged(query, search).execute()
      const { total } = await query.select(db.fn.countAll().as('total')).executeTakeFirstOrThrow()
      return { items, total: Number(total) }
    },
    compile(search) {
      const compiled = paged(filtered(search), search).compile()
      return { sql: compiled.sql, values: compiled.parameters }
    },
    graph: async (last) =>
      foldAuthors(
        await db
          .selectFrom('authors as a')
          .innerJoin('posts as p', 'p.author_id', 'a.id')
          .select(['a.id as author_id', 'a.name', 'p.id', 'p.text', 'p.created_at'])
          .where('a.id', '<=', last)
          .orderBy('a.id')
          .orderBy('p.id')
          .execute(),
      ),
    async insert(row) {
      const query = db.insertInto('events').values(bindable(row))
      if (database === 'postgres') return (await query.returning('id').executeTakeFirstOrThrow()).id
      return Number((await query.executeTakeFirstOrThrow()).insertId)
    },
    insertAll: (rows) =>
      db.transaction().execute(async (tx) => {
        for (const batch of batches(rows)) await tx.insertInto('events').values(batch.map(bindable)).execute()
      }),
    adjust: (changes) =>
      db.transaction().execute(async (tx) => {
        for (const { id, amount } of changes) await adjust(tx, id, amount)
      }),
    close: () => db.destroy(),
  }
}
