import {
  type BoundValue,
  type CanonicalValue,
  fitsInt64,
  QuernError,
  type SqlType,
  storedForm,
  TypedValue,
} from '@quern/core/extend'

/** The most digits that SQLite's numbers keep. */
const EXACT_DIGITS = 15

/** A value in the form that is stored. Users' files hold these forms, so they must never change. */
export function encode(value: BoundValue, label: string): unknown {
  if (typeof value === 'string' || typeof value === 'number') return value
  if (value instanceof TypedValue) return encodeCanonical(value.value, value.type, label)
  return encodeCanonical(value as CanonicalValue, undefined, label)
}

/** The same, for a value whose type is known apart from it. */
export function encodeCanonical(value: CanonicalValue, type: SqlType | undefined, label: string): unknown {
  if (typeof value === 'bigint' && !fitsInt64(value)) {
    const message = `${label} is an integer beyond 64 bits, which SQLite would round. Store it as text.`
    throw new QuernError('INVALID_PARAMETER', message)
  }
  return storedForm(value, type, label)
}

/** Whether a decimal keeps all its digits as one of SQLite's numbers. */
export function fitsNumber(decimal: CanonicalValue): boolean {
  if (typeof decimal !== 'string' || decimal.length <= EXACT_DIGITS) return true
  const [whole = '', fraction = ''] = decimal.replace('-', '').split('.')
  let end = fraction.length
  while (fraction[end - 1] === '0') end--
  return (whole === '0' ? 0 : whole.length) + end <= EXACT_DIGITS
}
