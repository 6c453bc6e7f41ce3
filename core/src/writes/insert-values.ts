import type { Runner } from '../contract/dialect.js'
import type { CanonicalValue, TableColumn } from '../contract/values.js'
import type { Insert, ReturnedRow, RowRun, WriteColumn } from '../contract/writes.js'
import { chunkRows } from './chunks.js'
import { WriteStatement } from './write-statement.js'

/** The words that let an INSERT give its own values for generated columns, where the database needs some. */
export interface InsertWording {
  readonly overriding?: string
}

/**
 * Inserts with multi-row VALUES, writing DEFAULT for what a row leaves out. Only for a database that takes DEFAULT
 * there, and whose RETURNING keeps the rows' order.
 */
export async function insertValues(
  runner: Runner,
  insert: Insert,
  wording: InsertWording = {},
): Promise<ReturnedRow[]> {
  const given = [...new Set(insert.runs.flatMap((run) => run.columns))]
  const columns = given.length > 0 ? given : insert.key
  const rows = insert.runs.flatMap((run) => widen(run, columns))
  const returned: ReturnedRow[] = []
  for (const chunk of chunkRows(rows, runner.dialect.parameters.max)) {
    const statement = new WriteStatement(runner)
    const cell = (value: CanonicalValue | undefined, index: number): string =>
      value === undefined ? 'default' : statement.bind(columns[index] as WriteColumn, value)
    const values = chunk.map((row) => `(${row.map(cell).join(', ')})`).join(', ')
    const sql = `${insertInto(statement, insert.table, columns, wording)} values ${values}`
    returned.push(...(await runInsert(statement, sql, insert.returning, chunk.length)))
  }
  return returned
}

/** `insert into table (a, b)`. */
export function insertInto(
  statement: WriteStatement,
  table: string,
  columns: readonly WriteColumn[],
  { overriding }: InsertWording = {},
): string {
  const override = overriding !== undefined && columns.some((column) => column.generated) ? ` ${overriding}` : ''
  return `insert into ${table} (${statement.names(columns)})${override}`
}

/** Runs an INSERT of `count` rows, with a RETURNING clause if any columns are wanted. */
export async function runInsert(
  statement: WriteStatement,
  sql: string,
  returning: readonly TableColumn[],
  count: number,
): Promise<readonly ReturnedRow[]> {
  if (returning.length > 0) return statement.returned(sql + statement.returning(returning), count)
  await statement.run(sql)
  return []
}

function widen(run: RowRun, columns: readonly WriteColumn[]): readonly (readonly (CanonicalValue | undefined)[])[] {
  const positions = columns.map((column) => run.columns.indexOf(column))
  if (positions.every((position, index) => position === index)) return run.rows
  return run.rows.map((row) => positions.map((position) => (position < 0 ? undefined : row[position])))
}
