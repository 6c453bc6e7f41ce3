import { type Binder, type CanonicalValue, type TableColumn, type TableValue, toJsonItem } from '@quern/core/extend'
import { quote } from '../sql/quote.js'
import { encodeCanonical, fitsNumber } from './encode.js'
import { exactFloat, isLongFloat, readFloat } from './floats.js'

/** A table parameter: one JSON array of rows, read by `json_each`. */
export function table(value: TableValue, binder: Binder): string {
  const json = `[${value.rows.map((row) => rowToJson(row, value.columns)).join(',')}]`
  const columns = value.columns.map((column, index) => `${read(value, index)} as ${quote(column.name)}`)
  // Materialized rows get an automatic index; `json_each` itself would be parsed again for each row of a join.
  const rows = `select ${columns.join(', ')} from json_each(${binder.bind(json)})`
  return `(with quern_rows as materialized (${rows}) select * from quern_rows)`
}

function rowToJson(row: readonly CanonicalValue[], columns: readonly TableColumn[]): string {
  const cells = row.map((cell, index) => {
    const { name, type } = columns[index] as TableColumn
    // The cast would clip an integer that encoding refuses.
    if (typeof cell === 'bigint') encodeCanonical(cell, type, `The column "${name}" of a param.table()`)
    return type.kind === 'float' && isLongFloat(cell) ? exactFloat(cell) : toJsonItem(cell, type)
  })
  return `[${cells.join(',')}]`
}

/** The casts give each column the affinity that a real column of its type has. */
function read({ columns, rows }: TableValue, index: number): string {
  const cell = `value ->> ${index}`
  switch (columns[index]?.type.kind) {
    case 'int':
    case 'bigint':
    case 'boolean':
      return `cast(${cell} as integer)`
    case 'float':
      return `cast(${rows.some((row) => isLongFloat(row[index])) ? readFloat(`$[${index}]`, cell) : cell} as real)`
    case 'binary':
      return `unhex(${cell})`
    case 'decimal':
      // As numbers they compare and sort rightly, but only text keeps every digit of a long one.
      return `cast(${cell} as ${rows.every((row) => fitsNumber(row[index] ?? null)) ? 'numeric' : 'text'})`
    default:
      return `cast(${cell} as text)`
  }
}
