import { type BulkLoad, type CanonicalValue, chunkRows, loadStatement } from '@quern/core/extend'
import { quote } from '../sql/quote.js'
import { encodeCanonical } from '../values/encode.js'
import { asInteger, type PreparedStatement } from './statements.js'

/** Beyond this many values a statement gains nothing more from its length. */
const MOST_VALUES = 2000

/** Inserts rows with a few prepared multi-row statements, and gives the count. */
export function loadRows(load: BulkLoad, prepare: (sql: string) => PreparedStatement): number {
  const { columns, rows } = load
  const insert = loadStatement(load, quote)
  const width = columns.length
  let statement: PreparedStatement | undefined
  let values: unknown[] = []
  let count = 0
  for (const chunk of chunkRows(rows, MOST_VALUES)) {
    if (statement === undefined || values.length !== chunk.length * width) {
      statement = prepare(insert.sql(chunk.length))
      values = new Array(chunk.length * width)
    }
    columns.forEach(({ type }, column) => {
      const isFloat = type.kind === 'float'
      for (let row = 0; row < chunk.length; row++) {
        const value = (chunk[row] as readonly CanonicalValue[])[column] as CanonicalValue
        values[row * width + column] =
          isFloat || typeof value === 'string'
            ? value
            : asInteger(encodeCanonical(value, type, insert.labels[column] as string))
      }
    })
    count += statement.write(values)
  }
  return count
}
