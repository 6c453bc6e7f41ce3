import { QuernError } from '../errors/quern-error.js'

const DEFAULT_MAX_SIZE = 1000

/** An end user's whole number, as a number or as digits. Anything else, or less than `least`, is `INVALID_INPUT`. */
export function wholeNumber(input: unknown, name: string, least: 0 | 1): number {
  const value = typeof input === 'string' && /^\d{1,16}$/.test(input) ? Number(input) : input
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= least) return value
  throw new QuernError('INVALID_INPUT', `"${name}" must be a whole number, ${least} or more.`)
}

/** An end user's page size. */
export function pageSize(input: unknown, maxSize: number = DEFAULT_MAX_SIZE): number {
  if (typeof maxSize !== 'number' || !(maxSize >= 1)) {
    throw new QuernError('CONFIG', 'The option "maxSize" takes a number, 1 or more.')
  }
  const size = wholeNumber(input, 'size', 1)
  if (size <= maxSize) return size
  throw new QuernError('INVALID_INPUT', `"size" may be at most ${maxSize}.`)
}

/** The option `maxTotal`. */
export function checkMaxTotal(maxTotal: number | undefined): number | undefined {
  if (maxTotal === undefined) return undefined
  // One row more is counted, and that number must be exact too.
  if (Number.isSafeInteger(maxTotal) && maxTotal >= 1) return Math.min(maxTotal, Number.MAX_SAFE_INTEGER - 1)
  throw new QuernError('CONFIG', 'The option "maxTotal" takes a whole number, 1 or more.')
}
