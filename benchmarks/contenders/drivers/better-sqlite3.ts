import Sqlite from 'better-sqlite3'
import { foldAuthors } from '../../data/graph.js'
import type { NewEvent } from '../../data/rows.js'
import { offsetOf } from '../../data/search.js'
import type { Context } from '../../harness/suite.js'
import { batches, bindableOn, type Change, type Client, SQLITE_PRAGMA, statementCache } from '../client.js'
import {
  ADJUST_BALANCE,
  AUTHORS_WITH_POSTS,
  eventValues,
  type FromArray,
  flatValues,
  insertEvents,
  POST_BY_KEY,
  POSTS_UP_TO,
  placeholders,
  postsWhere,
  searchSql,
  toJoined,
  toPost,
  toTotal,
} from './sql.js'

const TUNED_ROWS_PER_INSERT = 100

/** A connection, as every library on better-sqlite3 gets it. */
export function openFile(filename: string): Sqlite.Database {
  return new Sqlite(filename).exec(SQLITE_PRAGMA)
}

/** better-sqlite3 with statements prepared once; tuned, also with `raw()` rows and multi-row inserts. */
export function open({ location }: Context, tuned: boolean): Client {
  const db = openFile(location)
  const cached = statementCache<Sqlite.Statement>()
  const reader = (sql: string): Sqlite.Statement => db.prepare(sql).raw(tuned)
  const all = <Row>(statement: Sqlite.Statement, values: unknown[], fromArray: FromArray<Row>): Row[] => {
    const rows = statement.all(values)
    return tuned ? (rows as unknown[][]).map(fromArray) : (rows as Row[])
  }
  const bindable = bindableOn('sqlite')
  const valuesOf = (row: NewEvent): unknown[] => eventValues(bindable(row))
  const byKey = reader(POST_BY_KEY)
  const upTo = reader(POSTS_UP_TO)
  const joined = reader(AUTHORS_WITH_POSTS)
  const insert = db.prepare(insertEvents(1))
  const adjust = db.prepare(ADJUST_BALANCE)
  return {
    post: tuned ? (id) => toPost(byKey.get(id) as unknown[]) : (id) => byKey.get(id),
    posts: (last) => all(upTo, [last], toPost),
    postsIn: (ids) =>
      all(
        cached(ids.length, () => reader(postsWhere(`id in (${placeholders(ids.length)})`))),
        ids,
        toPost,
      ),
    search(search) {
      const { page, count, values } = searchSql(search)
      const items = all(
        cached(page, () => reader(page)),
        [...values, search.size, offsetOf(search)],
        toPost,
      )
      const [counted] = all(
        cached(count, () => reader(count)),
        values,
        toTotal,
      )
      return { items, total: Number(counted?.total) }
    },
    graph: (last) => foldAuthors(all(joined, [last], toJoined)),
    insert: (row) => insert.run(valuesOf(row)).lastInsertRowid,
    insertAll: db.transaction((rows: readonly NewEvent[]) => {
      if (!tuned) {
        for (const row of rows) insert.run(valuesOf(row))
        return
      }
      for (const batch of batches(rows, TUNED_ROWS_PER_INSERT)) {
        cached(`insert ${batch.length}`, () => db.prepare(insertEvents(batch.length))).run(
          flatValues(batch.map(bindable)),
        )
      }
    }),
    adjust: db.transaction((changes: readonly Change[]) => {
      for (const { id, amount } of changes) adjust.run(amount, id)
    }),
    close: () => db.close(),
  }
}
