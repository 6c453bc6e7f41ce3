import type { BoundValue, CanonicalValue, TypedValue } from '@quern/core/extend'
import { plainValue, storedForm } from '@quern/core/extend'
import { fits64Bits } from './sql-types.js'

/** A value as it is sent: text, a number, a 64-bit integer, bytes or NULL. */
export function encode(bound: BoundValue, label: string): unknown {
  if (typeof bound === 'string' || typeof bound === 'number') return bound
  const value = plainValue(bound) as CanonicalValue
  if (typeof value === 'bigint' && !fits64Bits(value)) return String(value)
  return storedForm(value, (bound as TypedValue | null)?.type, label)
}
