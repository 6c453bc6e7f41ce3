import type { CanonicalValue, SqlType } from '../contract/values.js'
import { arrayToJson, toBuffer } from './json-items.js'
import { timestampText } from './timestamps.js'

/**
 * A value for a database that has no type of its own for booleans, timestamps or arrays: 0 or 1, `timestampText`
 * and `arrayToJson`. Databases store these forms, so they must never change.
 */
export function storedForm(value: CanonicalValue, type: SqlType | undefined, label: string): unknown {
  if (typeof value === 'boolean') return value ? 1 : 0
  if (typeof value !== 'object' || value === null) return value
  if (value instanceof Date) return timestampText(value, label)
  return value instanceof Uint8Array ? toBuffer(value) : arrayToJson(value, type?.of)
}
