import mysql from 'mysql2'
import type { PoolConnection } from 'mysql2/promise'
import { type Context, POOL_SIZE } from '../../harness/suite.js'
import { batches, type Client } from '../client.js'
import { type Select, serverReads } from './server-reads.js'
import {
  ADJUST_BALANCE,
  eventValues,
  flatValues,
  INTO_EVENTS,
  insertEvents,
  placeholders,
  postsWhere,
  toPost,
} from './sql.js'

const INSERT = insertEvents(1)

type Values = (string | number | Date | null)[]

/** A pool with the callback API. Libraries on mysql2 get it without `trace`, which captures a stack for each query. */
export function openPool(url: string, options: mysql.PoolOptions = {}): mysql.Pool {
  return mysql.createPool({ uri: url, connectionLimit: POOL_SIZE, trace: false, ...options })
}

/** mysql2 with the promise API's `execute`; or, tuned, with callbacks, UTC dates and no `trace`. Its array rows are slower. */
export function open({ location }: Context, tuned: boolean): Client {
  const pool = openPool(location, tuned ? { timezone: 'Z' } : { trace: true })
  const promises = pool.promise()
  const selectObjects = async <Row>(sql: string, values: unknown[]): Promise<Row[]> =>
    (await promises.execute(sql, values as Values))[0] as Row[]
  const selectByCallback = <Row>(sql: string, values: unknown[]): Promise<Row[]> =>
    new Promise((resolve, reject) => {
      pool.execute(sql, values as Values, (error, rows) => (error ? reject(error) : resolve(rows as Row[])))
    })
  const select: Select = tuned ? selectByCallback : selectObjects
  const transaction = async (work: (connection: PoolConnection) => Promise<void>): Promise<void> => {
    const connection = await promises.getConnection()
    try {
      await connection.beginTransaction()
      await work(connection)
      await connection.commit()
    } catch (error) {
      await connection.rollback()
      throw error
    } finally {
      connection.release()
    }
  }
  return {
    ...serverReads(select),
    postsIn: (ids) => select(postsWhere(`id in (${placeholders(ids.length)})`), ids, toPost),
    insert: async (row) => (await promises.execute<mysql.ResultSetHeader>(INSERT, eventValues(row)))[0].insertId,
    insertAll: (rows) =>
      transaction(async (connection) => {
        for (const batch of batches(rows)) {
          if (tuned) await connection.execute(insertEvents(batch.length), flatValues(batch))
          else await connection.query(`${INTO_EVENTS} values ?`, [batch.map(eventValues)])
        }
      }),
    adjust: (changes) =>
      transaction(async (connection) => {
        for (const { id, amount } of changes) await connection.execute(ADJUST_BALANCE, [amount, id])
      }),
    close: () => promises.end(),
  }
}
