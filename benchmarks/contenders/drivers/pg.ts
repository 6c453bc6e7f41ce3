import pg from 'pg'
import { EVENT_COLUMNS } from '../../data/rows.js'
import { type Context, POOL_SIZE } from '../../harness/suite.js'
import { batches, type Client, statementCache } from '../client.js'
import { type Select, serverReads } from './server-reads.js'
import { ADJUST_BALANCE, eventValues, flatValues, INTO_EVENTS, insertEvents, postsWhere, toPost } from './sql.js'

const POSTS_IN = postsWhere('id = any(?)')
const INSERT = `${insertEvents(1)} returning id`
const UNNEST = `${INTO_EVENTS} select * from unnest(?::int[], ?::text[], ?::float8[], ?::text[], ?::timestamptz[])`

/** A pool, as every library on pg gets it. */
export function openPool(url: string): pg.Pool {
  return new pg.Pool({ connectionString: url, max: POOL_SIZE })
}

/** pg with `query(text, values)`; or, tuned, with named statements, array rows and `unnest`. */
export function open({ location }: Context, tuned: boolean): Client {
  const pool = openPool(location)
  const cached = statementCache<{ name: string; text: string }>()
  let named = 0
  const statement = (sql: string): { name: string; text: string } =>
    cached(sql, () => {
      let position = 0
      return { name: `s${++named}`, text: sql.replaceAll('?', () => `$${++position}`) }
    })
  const run = (on: pg.Pool | pg.PoolClient, sql: string, values: unknown[]): Promise<pg.QueryResult> => {
    const { name, text } = statement(sql)
    return tuned ? on.query({ name, text, values, rowMode: 'array' }) : on.query(text, values)
  }
  const select: Select = async (sql, values, fromArray) => {
    const { rows } = await run(pool, sql, values)
    return tuned ? rows.map(fromArray) : rows
  }
  const transaction = async (work: (connection: pg.PoolClient) => Promise<void>): Promise<void> => {
    const connection = await pool.connect()
    try {
      await connection.query('begin')
      await work(connection)
      await connection.query('commit')
    } catch (error) {
      await connection.query('rollback')
      throw error
    } finally {
      connection.release()
    }
  }
  return {
    ...serverReads(select),
    postsIn: (ids) => select(POSTS_IN, [ids], toPost),
    insert: async (row) => (await select(INSERT, eventValues(row), ([id]) => ({ id })))[0]?.id,
    async insertAll(rows) {
      if (tuned) {
        await run(
          pool,
          UNNEST,
          EVENT_COLUMNS.map((name) => rows.map((row) => row[name])),
        )
        return
      }
      await transaction(async (connection) => {
        for (const batch of batches(rows)) await run(connection, insertEvents(batch.length), flatValues(batch))
      })
    },
    adjust: (changes) =>
      transaction(async (connection) => {
        for (const { id, amount } of changes) await run(connection, ADJUST_BALANCE, [amount, id])
      }),
    close: () => pool.end(),
  }
}
