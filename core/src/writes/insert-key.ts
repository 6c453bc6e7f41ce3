import type { Runner } from '../contract/dialect.js'
import type { KeyedInsert } from '../contract/writes.js'
import { QuernError } from '../errors/quern-error.js'
import type { SqlText } from '../sql/sql-text.js'

/** `Dialect.insertKey` for a database that has RETURNING. */
export function returningKey(runner: Runner, { statement, key }: KeyedInsert): Promise<unknown> {
  return onlyKey(runner, statement.rewrite(statement.fragments, ` returning ${runner.dialect.quote(key)}`), key)
}

/** The error for an `executeInsert` that wrote, or would write, several rows. */
export function severalRows(sql: string): QuernError {
  const message =
    'executeInsert gives the key of one row, and this INSERT has several. Use execute, or insertMany of a repository.'
  return new QuernError('INVALID_STATEMENT', message, { sql })
}

/** Runs an INSERT that has a RETURNING clause, and gives the key of its one row. */
export async function onlyKey(runner: Runner, statement: SqlText, key: string): Promise<unknown> {
  const [set] = (await runner.run(statement)).sets
  if (set !== undefined && set.rows.length > 1) throw severalRows(statement.text)
  return set?.rows[0]?.[set.columns.find(({ name }) => name === key)?.index ?? 0] ?? null
}
