import {
  type Insert,
  insertInto,
  insertValues,
  QuernError,
  type ReturnedRow,
  type RowRun,
  type Runner,
  WriteStatement,
  type WriteSyntax,
} from '@quern/core/extend'
import { upsert } from './upsert.js'

/** MySQL's and MariaDB's INSERT. Only MariaDB, from 10.5, has RETURNING. */
export const writes: WriteSyntax = {
  insert: (runner, insert) =>
    insert.returning.length === 0 || hasReturning(runner) ? insertValues(runner, insert) : insertSingly(runner, insert),
  returnsRows: hasReturning,
  upsert,
  lock: { table: '', end: ' for update' },
}

/** Whether the server has INSERT … RETURNING. */
export function hasReturning(runner: Runner): boolean {
  const version = /(\d+)\.(\d+)\.\d+(?:-\d+)?-MariaDB/.exec(runner.serverVersion)
  return version !== null && Number(version[1]) * 100 + Number(version[2]) >= 1005
}

/** A statement a row: the server reports only a statement's first key, and the others need not follow it. */
async function insertSingly(runner: Runner, insert: Insert): Promise<ReturnedRow[]> {
  const { table, key, runs } = insert
  for (const run of runs) checkKeyIsReported(insert, run)
  const keys: ReturnedRow[] = []
  for (const { columns, rows } of runs) {
    const positions = key.map((column) => columns.indexOf(column))
    for (const row of rows) {
      const statement = new WriteStatement(runner)
      const sql = `${insertInto(statement, table, columns)} values (${statement.bindRow(columns, row)})`
      const { extra: insertId } = await statement.run(sql)
      if (!insertId && positions.includes(-1)) {
        throw unreportedKey(table, 'The INSERT has run, and is undone only if it is part of a transaction.')
      }
      // AUTO_INCREMENT takes a given 0 to mean "make one".
      const made = (at: number): boolean =>
        at < 0 || Boolean(insertId && columns[at]?.generated && Number(row[at]) === 0)
      keys.push(positions.map((position) => (made(position) ? insertId : row[position])))
    }
  }
  return keys
}

function checkKeyIsReported({ table, key }: Insert, run: RowRun): void {
  const kinds = key.filter((column) => !run.columns.includes(column)).map((column) => column.type.kind)
  if (kinds.length > 1 || kinds.some((kind) => kind !== 'int' && kind !== 'bigint')) {
    throw unreportedKey(table, 'Nothing was written.')
  }
}

function unreportedKey(table: string, outcome: string): QuernError {
  const cause = `MySQL reports only AUTO_INCREMENT keys, and the key of ${table} is not one.`
  return new QuernError('UNSUPPORTED', `${cause} Give the key in the row, or use column.uuid().generated(). ${outcome}`)
}
