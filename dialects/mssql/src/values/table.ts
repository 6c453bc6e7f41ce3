import { type Binder, type CanonicalValue, type TableColumn, TypedValue, toJsonItem } from '@quern/core/extend'
import { quote } from '../sql/quote.js'
import { columnOf } from './encode.js'
import { declarationOf } from './sql-types.js'

/** A SELECT of these rows, which travel as one JSON value. */
export function selectFromJson(
  columns: readonly TableColumn[],
  rows: readonly (readonly CanonicalValue[])[],
  binder: Pick<Binder, 'bind'>,
): string {
  const items = rows.map(
    (row) => `[${columns.map(({ type }, index) => toJsonItem(row[index] ?? null, type)).join(',')}]`,
  )
  const selected: string[] = []
  const defined: string[] = []
  for (const [index, { name, type }] of columns.entries()) {
    const declaration = declarationOf(type, columnOf(rows, index))
    const column = `c${index + 1}`
    selected.push(`${fromJson(column, declaration)} as ${quote(name)}`)
    defined.push(`${column} ${type.kind === 'binary' ? 'varchar(max)' : declaration} '$[${index}]'`)
  }
  // Sent as varchar, the text is checked against the code page; the server would change what does not fit.
  const narrow = columns.length === 1 && columns[0]?.type.narrow === true
  const json = binder.bind(new TypedValue({ kind: 'json', narrow }, `[${items.join(',')}]`))
  return `select ${selected.join(', ')} from openjson(${json}) with (${defined.join(', ')})`
}

function fromJson(column: string, declaration: string): string {
  if (declaration.startsWith('varbinary')) return `convert(${declaration}, ${column}, 2)`
  if (!declaration.includes('varchar')) return column
  // OPENJSON's text has the database's collation, which conflicts with a column that has another; COLLATE would
  // overrule the column's. Text cast from binary yields to the column's collation, as a parameter does.
  return `cast(cast(${column} as varbinary(${declaration.endsWith('(max)') ? 'max' : 8000})) as ${declaration})`
}
