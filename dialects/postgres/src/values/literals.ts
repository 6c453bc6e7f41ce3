import { type CanonicalValue, timestampText, toBuffer } from '@quern/core/extend'

const SPECIAL = /["\\]/g

/** A value as its type's input function reads it. A Date's `+00` is ignored by a type with no zone. */
export function valueText(value: NonNullable<CanonicalValue>, label: string): string {
  if (typeof value !== 'object') return String(value)
  if (value instanceof Date) return `${timestampText(value, label)}+00`
  return value instanceof Uint8Array ? `\\x${toBuffer(value).toString('hex')}` : arrayText(value, label)
}

/** An array's text. An array among its items is a further dimension. */
export function arrayText(values: readonly CanonicalValue[], label: string): string {
  if (values.every((value) => typeof value === 'number')) return `{${JSON.stringify(values).slice(1, -1)}}`
  const items = values.map((value) => {
    if (value === null) return 'NULL'
    return Array.isArray(value) ? arrayText(value, label) : member(value, label)
  })
  return `{${items.join(',')}}`
}

/** The text of a composite value. */
export function recordText(values: readonly CanonicalValue[], label: string): string {
  return `(${values.map((value) => (value === null ? '' : member(value, label))).join(',')})`
}

function member(value: NonNullable<CanonicalValue>, label: string): string {
  if (typeof value !== 'string' && typeof value !== 'object') return String(value)
  const text = valueText(value, label)
  return `"${text.includes('"') || text.includes('\\') ? text.replace(SPECIAL, '\\$&') : text}"`
}
