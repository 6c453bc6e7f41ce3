import {
  type Binder,
  type CanonicalValue,
  fitsInt64,
  type SqlKind,
  type TableColumn,
  type TableValue,
  tableToJson,
  toJsonItem,
} from '@quern/core/extend'
import { EVERY_ROW } from '../sql/paging.js'
import { quote } from '../sql/quote.js'
import { LONGEST_KEY } from '../sql/table-edits.js'
import { Holds, ROWS } from '../sql/table-sites.js'
import { MOST_DIGITS } from './sql-types.js'

const TYPES: Readonly<Partial<Record<SqlKind, string>>> = {
  int: 'bigint',
  float: 'double',
  boolean: 'tinyint(1)',
  date: 'date',
  time: 'time(6)',
  timestamp: 'datetime(3)',
}

/** Up to this many rows, reading them all for each row of a join costs less than an index on them. */
const FEW_ROWS = 64

/** A table parameter: one JSON array of rows, read by JSON_TABLE. */
export function table(value: TableValue, binder: Binder): string {
  const definitions: string[] = []
  const selected = value.columns.map((column, index) => {
    const type = columnType(value, index)
    const cell = `${holdsOf(value, index, type)}${index}`
    // By default a value that does not fit becomes NULL.
    definitions.push(`${cell} ${type} path '$.c${index}' error on error`)
    // Text that is unquoted from JSON has no length and, like a literal, takes the collation of what it meets.
    const read = type === 'json' ? `json_unquote(${cell})` : cell
    return `${column.type.kind === 'binary' ? `unhex(${read})` : read} as ${quote(column.name)}`
  })
  const json = binder.bind(`[${value.rows.map((row) => rowToJson(row, value.columns)).join(',')}]`)
  const rows = `json_table(${json}, '$[*]' columns (${definitions.join(', ')})) as ${ROWS}`
  // The LIMIT makes the server store the rows and index them; otherwise a join may parse the JSON for each row.
  return `(select ${selected.join(', ')} from ${rows} limit ${EVERY_ROW})`
}

/** A table as a routine's argument: a JSON array of objects. */
export function tableArgument(value: TableValue, binder: Binder): string {
  return binder.bind(tableToJson(value))
}

/** NULLs are left out, since a JSON null would be unquoted to the text 'null'. */
function rowToJson(row: readonly CanonicalValue[], columns: readonly TableColumn[]): string {
  let members = ''
  for (let index = 0; index < row.length; index++) {
    const cell = row[index] as CanonicalValue
    if (cell !== null) members += `${members === '' ? '' : ','}"c${index}":${cellToJson(cell, columns[index])}`
  }
  return `{${members}}`
}

/** MySQL reads a JSON number's last digit loosely and wraps an unsigned one, but reads both exactly from a string. */
function cellToJson(cell: CanonicalValue, column: TableColumn | undefined): string {
  const fragile = typeof cell === 'number' ? !Number.isSafeInteger(cell) : typeof cell === 'bigint' && !fitsInt64(cell)
  return fragile ? `"${cell}"` : toJsonItem(cell, column?.type)
}

function holdsOf({ columns, rows }: TableValue, index: number, type: string): string {
  const { kind } = (columns[index] as TableColumn).type
  if (kind === 'int' || kind === 'bigint' || kind === 'boolean') return Holds.integers
  if (kind === 'float' || kind === 'decimal') return Holds.fractions
  if (type !== 'json' || rows.length <= FEW_ROWS) return Holds.other
  const isShort = (cell: unknown): boolean => cell === null || (typeof cell === 'string' && cell.length <= LONGEST_KEY)
  return rows.every((row) => isShort(row[index])) ? Holds.shortTexts : Holds.other
}

function columnType({ columns, rows }: TableValue, index: number): string {
  const { kind, precision = MOST_DIGITS, scale = 0 } = (columns[index] as TableColumn).type
  if (kind === 'decimal') return `decimal(${precision}, ${scale})`
  if (kind !== 'bigint') return TYPES[kind] ?? 'json'
  // Unsigned keys go beyond BIGINT, which would clip them with only a warning.
  const signed = rows.every((row) => row[index] === null || fitsInt64(row[index] as bigint))
  return signed ? 'bigint' : `decimal(${MOST_DIGITS}, 0)`
}
