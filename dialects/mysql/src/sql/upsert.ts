import {
  type CanonicalValue,
  insertInto,
  type ReturnedRow,
  type Runner,
  type Upsert,
  upsertedKey,
  type WriteColumn,
  WriteStatement,
} from '@quern/core/extend'

/** An insert id that no sequence reaches, by which the statement says that it met the wrong row. */
const OTHER_KEY = '9223372036854775783'

/**
 * ON DUPLICATE KEY UPDATE fires for a clash on any unique key. So each assignment first checks that the stored row is
 * the one that `on` names, and otherwise leaves it alone and reports that.
 */
export function upsert(runner: Runner, row: Upsert): Promise<ReturnedRow> {
  return runner.atomically(async () => {
    if (!(await insertOrUpdate(runner, row)) && !(await updateStored(runner, row))) {
      // The row clashes on another key alone: this fails with the server's own error, which names that key.
      const insert = new WriteStatement(runner)
      await insert.run(plainInsert(insert, row))
    }
    const select = new WriteStatement(runner)
    const where = equalities(select, row, row.on, ' and ')
    return upsertedKey(
      row,
      await select.run(`select ${select.names(row.key)} from ${row.table} where ${where} for update`),
    )
  })
}

/** False where the server picked a row that clashes on another key. */
async function insertOrUpdate(runner: Runner, row: Upsert): Promise<boolean> {
  const statement = new WriteStatement(runner)
  const meant = statement.each(row.on, (name) => `${name} <=> values(${name})`, ' and ')
  const report = (name: string): string =>
    `${name} = if(${meant}, ${name}, if(last_insert_id(${OTHER_KEY}), ${name}, ${name}))`
  const assignments = [
    statement.each(row.on.slice(0, 1), report),
    statement.each(row.update, (name) => `${name} = if(${meant}, values(${name}), ${name})`),
    statement.each(row.version ? [row.version] : [], (name) => `${name} = if(${meant}, ${name} + 1, ${name})`),
  ]
  const sql = `${plainInsert(statement, row)} on duplicate key update ${assignments.filter(Boolean).join(', ')}`
  return String((await statement.run(sql)).extra) !== OTHER_KEY
}

/** Whether the row that `on` names exists after all: it may have been the second of two clashes. */
async function updateStored(runner: Runner, row: Upsert): Promise<boolean> {
  const statement = new WriteStatement(runner)
  const assignments = [
    equalities(statement, row, row.update, ', '),
    statement.each(row.version ? [row.version] : [], (name) => `${name} = ${name} + 1`),
  ]
  const set = assignments.filter(Boolean).join(', ') || statement.each(row.on, (name) => `${name} = ${name}`)
  const where = equalities(statement, row, row.on, ' and ')
  return (await statement.run(`update ${row.table} set ${set} where ${where}`)).matched > 0
}

function plainInsert(statement: WriteStatement, { table, columns, values }: Upsert): string {
  return `${insertInto(statement, table, columns)} values (${statement.bindRow(columns, values)})`
}

function equalities(
  statement: WriteStatement,
  row: Upsert,
  columns: readonly WriteColumn[],
  separator: string,
): string {
  const equality = (name: string, column: WriteColumn): string =>
    `${name} = ${statement.bind(column, row.values[row.columns.indexOf(column)] as CanonicalValue)}`
  return statement.each(columns, equality, separator)
}
