import { type BoundValue, type CanonicalValue, QuernError, TypedValue, toBuffer } from '@quern/core/extend'
import { valueText } from './literals.js'

/** A value as it is sent: a Buffer as bytes, a boolean as 0 or 1, anything else as its text. */
export function encode(bound: BoundValue, label: string): unknown {
  if (typeof bound === 'string') return withoutNul(bound, label)
  if (typeof bound !== 'object' || bound === null) return bound
  const value = plain(bound)
  if (typeof value !== 'object' || value === null) return encode(value, label)
  return value instanceof Uint8Array ? toBuffer(value) : withoutNul(valueText(value, label), label)
}

/** The value less its type, at every depth. */
export function plain(value: BoundValue): CanonicalValue {
  if (value instanceof TypedValue) return value.value
  const nested = Array.isArray(value) && value.some((item) => typeof item === 'object' && item !== null)
  return nested ? value.map(plain) : (value as CanonicalValue)
}

/** Refuses the one character that PostgreSQL's text cannot hold. */
export function withoutNul(text: string, label: string): string {
  if (!text.includes('\0')) return text
  throw new QuernError('INVALID_PARAMETER', `${label} holds a NUL character, which PostgreSQL cannot take in text.`)
}
