import type { ScannedSql } from '@quern/core/extend'
import { Token } from '@quern/core/extend'

// The server infers a parameter's type when it parses the statement, and keeps that type when a column's changes.
// It then reads the value as the old type and casts it to the new, which can lose a time of day or leading zeros.

const [BOOL, INT8, INT2, INT4, TEXT, VARCHAR, TIMESTAMP, TIMESTAMPTZ, UUID] = [
  16, 20, 21, 23, 25, 1043, 1114, 1184, 2950,
]
const [INT2_ARRAY, INT4_ARRAY, TEXT_ARRAY, VARCHAR_ARRAY, INT8_ARRAY] = [1005, 1007, 1009, 1015, 1016]
const INTEGER = /^(?:0|-?[1-9]\d*)$/
/** A string among an array's items is quoted, so these are numbers. */
const INTEGERS = /^\{[-\d,]*\}$/
const LOWER_CASE_UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/

/**
 * Whether a type that was inferred earlier may serve for a value.
 *
 * - `always`: whatever the column has become, the outcome is the same as with the new type, or an error.
 * - `briefly`: the value arrives whole, but is compared by the old type's rules: as text after a change to `citext`,
 *   or as a timestamp after a change to `date`.
 * - `never`: the value itself could change.
 */
export type Trust = 'always' | 'briefly' | 'never'

/** How far a parameter's type can be trusted. `reads` says that the statement stores nothing, and runs in UTC. */
export function trustIn(type: number, value: unknown, reads: boolean): Trust {
  if (value === null) return 'always'
  switch (type) {
    case INT2:
      return isInteger(value, 2 ** 15)
    case INT4:
      return isInteger(value, 2 ** 31)
    case INT8:
      return isInteger(value, 2 ** 63)
    case INT2_ARRAY:
    case INT4_ARRAY:
    case INT8_ARRAY:
      return INTEGERS.test(String(value)) ? 'always' : 'never'
    case UUID:
      return LOWER_CASE_UUID.test(String(value)) ? 'always' : 'never'
    case TEXT:
    case VARCHAR:
    case TEXT_ARRAY:
    case VARCHAR_ARRAY:
      return 'briefly'
    case BOOL:
      return reads ? 'always' : 'never'
    case TIMESTAMP:
    case TIMESTAMPTZ:
      return reads && String(value).endsWith('+00') ? 'briefly' : 'never'
    default:
      return 'never'
  }
}

/** One beyond the type's range would fail, though its column may have been widened for it. */
function isInteger(value: unknown, limit: number): Trust {
  const plain = Number.isSafeInteger(value) || INTEGER.test(String(value))
  return plain && Math.abs(Number(value)) < limit ? 'always' : 'never'
}

/** The indexes of the values whose placeholders have no cast, so that the server infers their types. */
export function inferredValues(sql: ScannedSql): number[] {
  const inferred = new Set<number>()
  for (let index = 0; index < sql.count; index++) {
    if (sql.kind(index) !== Token.Native) continue
    const cast =
      sql.slice(index + 1, index + 2) === '::' || (sql.word(index - 2) === 'cast' && sql.word(index + 1) === 'as')
    if (!cast) inferred.add(Number(sql.slice(index).slice(1)) - 1)
  }
  return [...inferred]
}
