import postgres from 'postgres'
import { foldAuthors, type JoinedRow } from '../data/graph.js'
import { EVENT_COLUMNS } from '../data/rows.js'
import { offsetOf } from '../data/search.js'
import { type Context, POOL_SIZE } from '../harness/suite.js'
import { batches, type Client } from './client.js'

/** postgres.js with its defaults, which prepare and pipeline. */
export function open({ location }: Context): Client {
  const sql = postgres(location, { max: POOL_SIZE })
  return {
    post: async (id) => (await sql`select * from posts where id = ${id}`)[0],
    posts: (last) => sql`select * from posts where id <= ${last} order by id`,
    postsIn: (ids) => sql`select * from posts where id = any(${ids}) order by id`,
    async search(search) {
      const { authors, pattern, least, most, except } = search
      const where = sql`and`.join([
        sql`author_id in ${sql(authors)}`,
        pattern !== undefined && sql`text like ${pattern}`,
        least !== undefined && sql`counter1 >= ${least}`,
        most !== undefined && sql`counter2 <= ${most}`,
        except !== undefined && sql`counter3 <> ${except}`,
      ])
      const items = await sql`select * from posts where ${where}
        order by ${sql(search.sort)} desc, id limit ${search.size} offset ${offsetOf(search)}`
      const [counted] = await sql`select count(*) as total from posts where ${where}`
      return { items, total: Number(counted?.total) }
    },
    graph: async (last) =>
      foldAuthors(
        await sql<JoinedRow[]>`select a.id as author_id, a.name, p.id, p.text, p.created_at
          from authors a join posts p on p.author_id = a.id where a.id <= ${last} order by a.id, p.id`,
      ),
    async insert(row) {
      const [inserted] = await sql`insert into events (post_id, kind, score, note, seen_at)
        values (${row.post_id}, ${row.kind}, ${row.score}, ${row.note}, ${row.seen_at}) returning id`
      return inserted?.id
    },
    insertAll: (rows) =>
      sql.begin(async (tx) => {
        for (const batch of batches(rows)) await tx`insert into events ${tx(batch, ...EVENT_COLUMNS)}`
      }),
    adjust: (changes) =>
      sql.begin(async (tx) => {
        for (const { id, amount } of changes)
          await tx`update accounts set balance = balance + ${amount} where id = ${id}`
      }),
    adjustAtOnce: (changes) =>
      sql.begin((tx) =>
        Promise.all(
          changes.map(({ id, amount }) => tx`update accounts set balance = balance + ${amount} where id = ${id}`),
        ),
      ),
    close: () => sql.end(),
  }
}
