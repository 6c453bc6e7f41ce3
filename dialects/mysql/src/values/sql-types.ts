import type { SqlType } from '@quern/core/extend'
import { QuernError } from '@quern/core/extend'

/** The most digits of a decimal. */
export const MOST_DIGITS = 65
/** MariaDB's. MySQL's is 30, and it refuses a cast with more. */
const MOST_SCALE = 38

/** The decimal type that holds all these numbers. Past its limits a cast would round or clip, with only a warning. */
export function decimalType(numbers: Iterable<string>): SqlType {
  let [whole, written, needed] = [0, 0, 0]
  for (const number of numbers) {
    const [integer = '', fraction = ''] = number.split('.')
    whole = Math.max(whole, integer.replace(/^-?0*/, '').length)
    written = Math.max(written, fraction.length)
    let end = fraction.length
    while (fraction[end - 1] === '0') end--
    needed = Math.max(needed, end)
  }
  const room = Math.min(MOST_SCALE, MOST_DIGITS - whole)
  if (needed <= room) return { kind: 'decimal', precision: MOST_DIGITS, scale: Math.min(written, room) }
  const message = `A number has more digits than this database compares exactly: ${MOST_DIGITS}, of which ${MOST_SCALE} may follow the point.`
  throw new QuernError('INVALID_PARAMETER', message)
}

/** Whether an integer travels as one, with a sign or without. */
export function fits64Bits(value: bigint): boolean {
  return value >= -(2n ** 63n) && value < 2n ** 64n
}
