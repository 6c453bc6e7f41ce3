import { column, connect, type Database, entity, many, nest, repository, SqlBuilder, shape, sqlite } from 'quern'
import type { NewEvent } from '../data/rows.js'
import { offsetOf, type Search } from '../data/search.js'
import { type Context, POOL_SIZE } from '../harness/suite.js'
import { type BuildingClient, SQLITE_PRAGMA } from './client.js'
import { AUTHORS_WITH_POSTS } from './drivers/sql.js'
import { INSERT_EVENT, POST_BY_KEY } from './quern-sql.js'

const Post = entity('posts', {
  id: column.int().key(),
  author_id: column.int(),
  text: column.text(),
  created_at: column.timestamp(),
  changed_at: column.timestamp(),
  counter1: column.int(),
  counter2: column.int(),
  counter3: column.int(),
  counter4: column.int(),
  counter5: column.int().nullable(),
  counter6: column.int().nullable(),
  counter7: column.int().nullable(),
  counter8: column.int().nullable(),
})

const Event = entity('events', {
  id: column.int().key().generated(),
  post_id: column.int(),
  kind: column.text(),
  score: column.float(),
  note: column.text().nullable(),
  seen_at: column.timestamp(),
})

const Graph = nest(shape({ id: column.int().key().name('author_id'), name: column.text() }), {
  posts: many(shape({ id: column.int().key(), text: column.text(), created_at: column.timestamp() })),
})

const SORTS = { created_at: 'created_at', counter1: 'counter1' }
const POSTS_UP_TO = 'select * from posts where id <= @last order by id'
const JOIN = AUTHORS_WITH_POSTS.replace('?', '@last')
const ADJUST = 'update accounts set balance = balance + @amount where id = @id'

/** Quern's client, with the forms that only Quern has. */
export interface QuernClient extends BuildingClient {
  readonly db: Database
  /** `post`, through a repository. */
  repositoryGet(id: number): Promise<unknown>
  /** `posts`, through a shape. */
  shapedPosts(last: number): Promise<unknown>
  /** The flat rows that `graph` folds. */
  joinedRows<Row>(last: number): Promise<Row[]>
  insertAll(rows: Iterable<NewEvent>): Promise<number>
}

function builderOf({ authors, pattern, least, most, except, sort }: Search): SqlBuilder {
  return new SqlBuilder()
    .where('author_id in @authors', { authors })
    .whereIf(pattern !== undefined, 'text like @pattern', { pattern })
    .whereIf(least !== undefined, 'counter1 >= @least', { least })
    .whereIf(most !== undefined, 'counter2 <= @most', { most })
    .whereIf(except !== undefined, 'counter3 <> @except', { except })
    .sortBy(`-${sort}`, SORTS)
    .orderBy('id')
}

/** Quern with its default options. */
export function open({ database, location }: Context): QuernClient {
  return clientOf(
    database === 'sqlite'
      ? connect({ dialect: 'sqlite', filename: location }, { onConnect: (first) => first.execute(SQLITE_PRAGMA) })
      : connect(location, { pool: { max: POOL_SIZE } }),
  )
}

/** Quern with `pool.pipeline`. */
export function openPipelined({ location }: Context): QuernClient {
  return clientOf(connect(location, { pool: { max: POOL_SIZE, pipeline: true } }))
}

/** Quern on a SQLite handle that the caller opened. */
export async function openOnHandle({ location }: Context): Promise<QuernClient> {
  const database = (await import('./drivers/better-sqlite3.js')).openFile(location)
  return { ...clientOf(connect(sqlite({ database }))), close: () => database.close() }
}

function clientOf(db: Database): QuernClient {
  const posts = repository(db, Post)
  const events = repository(db, Event)
  return {
    db,
    post: (id) => db.queryFirstOrDefault(POST_BY_KEY, { id }),
    repositoryGet: (id) => posts.get(id),
    posts: (last) => db.query(POSTS_UP_TO, { last }),
    shapedPosts: (last) => db.query(POSTS_UP_TO, { last }, { as: Post }),
    postsIn: (ids) => db.query('select * from posts where id in @ids order by id', { ids }),
    async search(search) {
      const template = builderOf(search).addTemplate('select * from posts /**where**/ /**orderby**/')
      const { items, total } = await db.queryPage(template, {}, { page: search.page, size: search.size })
      return { items, total }
    },
    compile(search) {
      const paged = builderOf(search).limit(search.size).offset(offsetOf(search))
      return db.compile(paged.addTemplate('select * from posts /**where**/ /**orderby**/ /**paging**/'))
    },
    graph: (last) => db.query(JOIN, { last }, { as: Graph }),
    joinedRows: (last) => db.query(JOIN, { last }),
    insert: (row) => db.executeInsert(INSERT_EVENT, row),
    insertAll: (rows) => events.bulkInsert(rows),
    adjust: (changes) =>
      db.transaction(async (tx) => {
        for (const change of changes) await tx.execute(ADJUST, change)
      }),
    adjustAtOnce: (changes) => db.execute(ADJUST, changes),
    close: () => db.close(),
  }
}
