import {
  type CanonicalValue,
  chunkRows,
  type Insert,
  insertInto,
  type ReturnedRow,
  type Runner,
  type SqlKind,
  type SqlType,
  type TableColumn,
  type Upsert,
  upsertedKey,
  type WriteColumn,
  WriteStatement,
  type WriteSyntax,
} from '@quern/core/extend'

/** How a key is held on its way back. Every other kind is held as text, which the driver cannot round. */
const KEY_TYPES: Partial<Record<SqlKind, string>> = {
  int: 'bigint',
  float: 'float',
  boolean: 'bit',
  date: 'date',
  timestamp: 'datetimeoffset',
  binary: 'varbinary(max)',
}

/** SQL Server's INSERT and MERGE. Keys come back through a table variable: a bare OUTPUT fails under a trigger. */
export const writes: WriteSyntax = {
  insert,
  returnsRows: () => false,
  upsert,
  lock: { table: ' with (updlock, holdlock)', end: '' },
  exactColumn,
}

function exactColumn(column: string, { kind }: SqlType): string | undefined {
  // Style 2 keeps all four decimals of money.
  if (kind === 'decimal' || kind === 'bigint') return `convert(varchar(8000), ${column}, 2)`
  return kind === 'time' ? `cast(${column} as varchar(40))` : undefined
}

async function insert(runner: Runner, { table, runs, returning }: Insert): Promise<ReturnedRow[]> {
  const returned: ReturnedRow[] = []
  for (const { columns, rows } of runs) {
    for (const chunk of chunkRows(rows, runner.dialect.parameters.max)) {
      const statement = new WriteStatement(runner)
      const write = (sql: string): string => withGivenIdentity(table, columns, sql)
      if (returning.length === 0 && columns.length > 0) {
        const values = chunk.map((row) => `(${statement.bindRow(columns, row)})`).join(', ')
        await statement.run(write(`${insertInto(statement, table, columns)} values ${values};`))
        continue
      }
      // OUTPUT promises no order, and only in a MERGE can it name the source row's position.
      const merge = `merge into ${table} using ${source(statement, columns, chunk)} on 1 = 0 ${insertBranch(statement, columns)}`
      if (returning.length === 0) await statement.run(`${merge};`)
      else {
        const sql = selectKeys(returning, write(`${merge} ${outputKeys(statement, returning)};`))
        returned.push(...(await statement.returned(sql, chunk.length)))
      }
    }
  }
  return returned
}

function upsert(runner: Runner, row: Upsert): Promise<ReturnedRow> {
  const { table, columns, key, version } = row
  const statement = new WriteStatement(runner)
  const given = (name: string, column: WriteColumn): string => `stored.${name} = given.c${columns.indexOf(column)}`
  const assignments = [
    statement.each(row.update, given),
    statement.each(version ? [version] : [], (name) => `stored.${name} = stored.${name} + 1`),
  ]
  // OUTPUT skips a row that no branch touches, and an identity column may not be set even to itself.
  const set = assignments.filter(Boolean).join(', ') || '@found = 1'
  const merge =
    `merge into ${table} with (holdlock) as stored using ${source(statement, columns, [row.values])} ` +
    `on ${statement.each(row.on, given, ' and ')} when matched then update set ${set} ` +
    `${insertBranch(statement, columns)} ${outputKeys(statement, key)};`
  const sql = `declare @found bit; ${selectKeys(key, withGivenIdentity(table, columns, merge))}`
  // MERGE needs no unique key, so it may turn out to have updated several rows.
  return runner.atomically(async () => upsertedKey(row, await statement.run(sql)))
}

function source(
  statement: WriteStatement,
  columns: readonly WriteColumn[],
  rows: readonly (readonly CanonicalValue[])[],
): string {
  const values = rows.map((row, at) => (row.length === 0 ? `(${at})` : `(${at}, ${statement.bindRow(columns, row)})`))
  return `(values ${values.join(', ')}) as given (${['n', ...numbered('c', columns)].join(', ')})`
}

function insertBranch(statement: WriteStatement, columns: readonly WriteColumn[]): string {
  if (columns.length === 0) return 'when not matched then insert default values'
  return `when not matched then insert (${statement.names(columns)}) values (${numbered('given.c', columns).join(', ')})`
}

function outputKeys(statement: WriteStatement, key: readonly TableColumn[]): string {
  return `output given.n, ${statement.names(key, 'inserted.')} into @keys`
}

function selectKeys(key: readonly TableColumn[], write: string): string {
  const definitions = key.map(({ type }, index) => `k${index} ${KEY_TYPES[type.kind] ?? 'nvarchar(max)'}`)
  const select = `select ${numbered('k', key).join(', ')} from @keys order by n;`
  return `declare @keys table (n int, ${definitions.join(', ')}); ${write} ${select}`
}

/** Lets a statement write its own value into a generated column, if that column is the table's identity. */
function withGivenIdentity(table: string, columns: readonly WriteColumn[], sql: string): string {
  const literal = (text: string): string => `N'${text.replaceAll("'", "''")}'`
  const isIdentity = columns
    .filter(({ generated, type }) => generated && type.kind !== 'uuid')
    .map(({ name }) => `columnproperty(object_id(${literal(table)}), ${literal(name)}, 'IsIdentity') = 1`)
    .join(' or ')
  if (isIdentity === '') return sql
  const turn = `if ${isIdentity} set identity_insert ${table}`
  return `${turn} on; ${sql} ${turn} off;`
}

function numbered(prefix: string, columns: readonly TableColumn[]): string[] {
  return columns.map((_, index) => prefix + index)
}
