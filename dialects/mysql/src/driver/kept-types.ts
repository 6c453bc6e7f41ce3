/** By the protocol's numbers. */
const EXACT_TYPES = new Set([1, 2, 3, 8, 9, 13, 246])
const FLOAT_TYPES = new Set([4, 5])
const TEMPORAL_TYPES = new Set([7, 10, 11, 12])
const PLAIN_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/
const PLAIN_TIME = /^(\d{4}-\d\d-\d\d)? ?(\d\d:\d\d:\d\d(\.\d+)?)?$/

/**
 * Whether these values are of the kinds that the statement has had, which it then notes. Once MySQL has had a number
 * for a parameter it turns later text into one, and once it has had a fraction it rounds long integers.
 */
export function takesKinds(kinds: Uint8Array, values: readonly unknown[]): boolean {
  for (let at = 0; at < kinds.length; at++) {
    const kind = kindOf(values[at])
    if (kind !== 0 && kinds[at] !== 0 && kinds[at] !== kind) return false
  }
  for (let at = 0; at < kinds.length; at++) kinds[at] ||= kindOf(values[at])
  return true
}

/** A digit for each type that a value is sent as. */
export function kindOf(value: unknown): number {
  if (typeof value === 'string') return 1
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 2 : 3
  if (typeof value === 'bigint') return value < 2n ** 63n ? 2 : 4
  return Buffer.isBuffer(value) ? 5 : 0
}

/**
 * Whether MySQL would change a text, as it does '007', by turning it into the type that its parameter had when the
 * statement was prepared. It does so before it notices that the column has since become text.
 */
export function wouldAlter(expected: Uint8Array, values: readonly unknown[]): boolean {
  for (let at = 0; at < expected.length; at++) {
    const value = values[at]
    if (typeof value !== 'string') continue
    const type = expected[at] as number
    if (EXACT_TYPES.has(type) && !PLAIN_NUMBER.test(value)) return true
    if (FLOAT_TYPES.has(type) && String(Number(value)) !== value) return true
    if (TEMPORAL_TYPES.has(type) && !PLAIN_TIME.test(value)) return true
  }
  return false
}
