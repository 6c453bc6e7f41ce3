import type { Album } from '../../data/catalogue.js'
import type { Contender, Context, Run } from '../../harness/suite.js'
import { statementCache } from '../client.js'

type Rows = unknown[][]

/** Runs a SELECT with `?` for its values. On PostgreSQL, one that is `planned` is planned with them on each call. */
export type SelectArrays = (sql: string, values: (string | number)[], planned?: boolean) => Rows | Promise<Rows>

/** Hand-written SQL on the bare driver at its fastest: prepared statements, and rows as arrays. */
export function byHand(workload: (select: SelectArrays, context: Context) => Run): Contender {
  return {
    async open(context) {
      const [select, close] = await OPENERS[context.database](context.location)
      return { run: workload(select, context), close }
    },
  }
}

/** An album from the columns of `ALBUM`. */
export function toAlbum([id, genre_id, price_cents, plays, title]: unknown[]): Album {
  return { id, genre_id, price_cents, plays, title } as Album
}

type Opened = Promise<[SelectArrays, close: () => unknown]>

const OPENERS = {
  async sqlite(location: string): Opened {
    const file = (await import('./better-sqlite3.js')).openFile(location)
    const cached = statementCache<{ all(values: unknown[]): unknown[] }>()
    return [(sql, values) => cached(sql, () => file.prepare(sql).raw()).all(values) as Rows, () => file.close()]
  },

  async postgres(location: string): Opened {
    const pool = (await import('./pg.js')).openPool(location)
    const cached = statementCache<{ name: string; text: string }>()
    let named = 0
    const select: SelectArrays = async (sql, values, planned) => {
      let position = 0
      const { name, text } = cached(sql, () => ({
        name: `s${++named}`,
        text: sql.replaceAll('?', () => `$${++position}`),
      }))
      return (await pool.query({ name: planned ? undefined : name, text, values, rowMode: 'array' })).rows
    }
    return [select, () => pool.end()]
  },

  async mysql(location: string): Opened {
    const pool = (await import('./mysql2.js')).openPool(location)
    const select: SelectArrays = (sql, values) =>
      new Promise((resolve, reject) => {
        pool.execute({ sql, rowsAsArray: true }, values, (error, rows) =>
          error ? reject(error) : resolve(rows as Rows),
        )
      })
    return [select, () => pool.promise().end()]
  },
}
