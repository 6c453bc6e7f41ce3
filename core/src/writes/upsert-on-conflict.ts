import type { Runner } from '../contract/dialect.js'
import type { ReturnedRow, Upsert, WriteColumn } from '../contract/writes.js'
import { type InsertWording, insertInto } from './insert-values.js'
import { WriteStatement } from './write-statement.js'

/** An upsert by `INSERT … ON CONFLICT … DO UPDATE … RETURNING`. */
export async function upsertOnConflict(runner: Runner, upsert: Upsert, wording?: InsertWording): Promise<ReturnedRow> {
  const statement = new WriteStatement(runner)
  const { columns, update, version } = upsert
  const assignments: string[] = []
  if (update.length > 0) assignments.push(statement.each(update, (name) => `${name} = excluded.${name}`))
  if (version) assignments.push(statement.each([version], (name) => `${name} = stored.${name} + 1`))
  if (assignments.length === 0) {
    // DO NOTHING would return no key, so one column takes the value that it has.
    const unchanged = columns.find((column) => !column.generated) ?? (columns[0] as WriteColumn)
    assignments.push(statement.each([unchanged], (name) => `${name} = stored.${name}`))
  }
  const sql =
    `${insertInto(statement, `${upsert.table} as stored`, columns, wording)} ` +
    `values (${statement.bindRow(columns, upsert.values)}) ` +
    `on conflict (${statement.names(upsert.on)}) do update set ${assignments.join(', ')}`
  const [key] = await statement.returned(sql + statement.returning(upsert.key), 1)
  return key as ReturnedRow
}
