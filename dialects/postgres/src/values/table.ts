import {
  type Binder,
  type CanonicalValue,
  QuernError,
  type SqlType,
  splitName,
  type TableValue,
} from '@quern/core/extend'
import { quote, storedName } from '../sql/quote.js'
import { arrayText, recordText, valueText } from './literals.js'
import { fitType, typeName } from './sql-types.js'

const LABEL = 'A value of a param.table()'
/** A plan made without the values expects a few rows, and would join many of them one at a time. */
const MOST_PREPARED_ROWS = 100

// The server converts between timestamps with and without a zone by the connection's zone, which a caller's own
// pool may have set to anything. This runs once, before the first row, and lasts until the transaction ends.
const IN_UTC = ` where (select pg_catalog.set_config('TimeZone', 'UTC', true)) is not null`

/** A table parameter: one array for each column, read side by side by `unnest`. */
export function table({ columns, rows }: TableValue, binder: Binder): string {
  if (rows.length > MOST_PREPARED_ROWS) binder.unprepared()
  const arrays: string[] = []
  const selected = columns.map((column, index) => {
    const cells = rows.map((row) => row[index] as CanonicalValue)
    const type = typeName(fitType(column.type, cells))
    // `unnest` would flatten an array of arrays, so each travels as its text.
    const nested = column.type.kind === 'array'
    const items = nested ? cells.map((cell) => (cell === null ? null : valueText(cell, LABEL))) : cells
    arrays.push(`cast(${binder.bind(arrayText(items, LABEL))} as ${nested ? 'text' : type}[])`)
    return `${nested ? `cast(c${index} as ${type})` : `c${index}`} as ${quote(column.name)}`
  })
  const source = `unnest(${arrays.join(', ')}) as quern_rows(${columns.map((_, index) => `c${index}`).join(', ')})`
  return `(select ${selected.join(', ')} from ${source}${columns.some(({ type }) => holdsTimestamp(type)) ? IN_UTC : ''})`
}

/** A table as a routine's argument: an array of a composite type, whose attributes its columns fill in order. */
export function tableArgument(value: TableValue, binder: Binder): string {
  const placeholder = binder.bind(recordsText(value.rows))
  if (value.typeName === undefined) return placeholder
  const parts = typeof value.typeName === 'string' ? splitName(value.typeName) : undefined
  if (parts === undefined) {
    const message = `The "type" of a param.table() must be a composite type's name, such as line_row or sales.line_row.`
    throw new QuernError('INVALID_PARAMETER', message)
  }
  return `cast(${placeholder} as ${parts.map((part) => quote(storedName(part))).join('.')}[])`
}

/** Rows as the text of an array of composite values. */
export function recordsText(rows: readonly (readonly CanonicalValue[])[]): string {
  return arrayText(
    rows.map((row) => recordText(row, LABEL)),
    LABEL,
  )
}

function holdsTimestamp(type: SqlType): boolean {
  return type.of === undefined ? type.kind === 'timestamp' : holdsTimestamp(type.of)
}
