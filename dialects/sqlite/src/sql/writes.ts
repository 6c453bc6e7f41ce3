import {
  type Insert,
  insertInto,
  type ReturnedRow,
  type Runner,
  runInsert,
  upsertOnConflict,
  WriteStatement,
  type WriteSyntax,
} from '@quern/core/extend'

/** SQLite's INSERT, with RETURNING and ON CONFLICT. A write transaction holds the whole database, so no row locks. */
export const writes: WriteSyntax = {
  insert,
  // RETURNING does not show what AFTER triggers set, and a SELECT costs no round trip here.
  returnsRows: () => false,
  upsert: upsertOnConflict,
  lock: { table: '', end: '' },
}

/** A statement a row: RETURNING promises no order, and there is no round trip to save. */
async function insert(runner: Runner, { table, runs, returning }: Insert): Promise<ReturnedRow[]> {
  const returned: ReturnedRow[] = []
  for (const { columns, rows } of runs) {
    const start = insertInto(new WriteStatement(runner), table, columns)
    for (const row of rows) {
      const statement = new WriteStatement(runner)
      const sql =
        columns.length === 0
          ? `insert into ${table} default values`
          : `${start} values (${statement.bindRow(columns, row)})`
      returned.push(...(await runInsert(statement, sql, returning, 1)))
    }
  }
  return returned
}
