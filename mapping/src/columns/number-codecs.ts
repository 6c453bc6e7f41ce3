import { plainDecimal } from '@quern/core/extend'
import { type Codec, MISFIT, type Misfit } from './codec.js'

const LEAST_BIGINT = -(2n ** 63n)
/** The largest unsigned one. */
const MOST_BIGINT = 2n ** 64n - 1n
const WHOLE = /^(-?\d{1,100})(?:\.0*)?$/
/** `toFixed` takes no more. */
const MOST_FIXED_DIGITS = 100

/** `column.int()`. */
export const intCodec: Codec<number> = {
  sqlType: { kind: 'int' },
  expects: 'a safe integer',
  unless: 'integer',
  encode(value) {
    // Adding zero turns -0 into 0.
    if (Number.isSafeInteger(value)) return (value as number) + 0
    return typeof value === 'bigint' ? safeNumber(value) : MISFIT
  },
  decode: (value) => (Number.isSafeInteger(value) ? (value as number) : safeNumber(wholeOf(value))),
}

/** `column.bigint()`. */
export const bigintCodec: Codec<bigint> = {
  sqlType: { kind: 'bigint' },
  expects: 'a bigint of at most 64 bits',
  reads: 'an exact integer',
  unless: 'bigint',
  encode(value) {
    if (typeof value === 'bigint') return value >= LEAST_BIGINT && value <= MOST_BIGINT ? value : MISFIT
    return Number.isSafeInteger(value) ? BigInt(value as number) : MISFIT
  },
  decode: wholeOf,
}

/** `column.float()`. */
export const floatCodec: Codec<number> = {
  sqlType: { kind: 'float' },
  expects: 'a finite number',
  reads: 'a number that a float can hold',
  unless: 'number',
  encode: (value) => (Number.isFinite(value) ? (value as number) : MISFIT),
  decode(value) {
    if (typeof value === 'number') return value
    const numeric = typeof value === 'bigint' || (typeof value === 'string' && plainDecimal(value) !== undefined)
    const number = numeric ? Number(value) : Number.NaN
    if (!Number.isFinite(number)) return MISFIT
    // A fraction, such as an average, takes the nearest float. An integer must stay as it is.
    const whole = wholeOf(value)
    return whole === MISFIT || whole === BigInt(number) ? number : MISFIT
  },
}

/** `column.boolean()`. */
export const booleanCodec: Codec<boolean> = {
  sqlType: { kind: 'boolean' },
  expects: 'a boolean',
  reads: 'a boolean, 0 or 1',
  unless: 'boolean',
  encode: (value) => (typeof value === 'boolean' ? value : MISFIT),
  decode: (value) => (typeof value === 'boolean' ? value : value === 0 || value === 1 ? value === 1 : MISFIT),
}

/** `column.decimal(precision, scale)`. */
export function decimalCodec(precision: number, scale: number): Codec<string> {
  const normal = new RegExp(`^(?:-(?=.*[1-9]))?(?:0|[1-9]\\d*)${scale === 0 ? '' : `\\.\\d{${scale}}`}$`)
  const atScale = (value: unknown): string | Misfit => {
    if (typeof value === 'string' && normal.test(value)) return value
    if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'bigint') return MISFIT
    const [whole, fraction = ''] = plainDecimal(String(value))?.split('.') ?? []
    if (whole === undefined || /[1-9]/.test(fraction.slice(scale))) return MISFIT
    return scale === 0 ? whole : `${whole}.${fraction.slice(0, scale).padEnd(scale, '0')}`
  }
  return {
    sqlType: { kind: 'decimal', precision, scale },
    expects: `a decimal with at most ${precision - scale} digits before the point and ${scale} after it`,
    reads: `a decimal with at most ${scale} digits after the point`,
    encode(value) {
      const digits = atScale(value)
      return digits !== MISFIT && wholeDigits(digits, scale) <= precision - scale ? digits : MISFIT
    },
    decode(value) {
      const digits = atScale(value)
      return digits === MISFIT && typeof value === 'number' ? atScale(withoutNoise(value, scale)) : digits
    },
  }
}

/** `column.decimal()`. It drops the zeros that end a fraction, which only some databases keep. */
export const anyDecimalCodec: Codec<string> = {
  sqlType: { kind: 'decimal' },
  expects: 'a decimal',
  encode: shortestDecimal,
  // A fraction that was kept as a float has 15 sure digits.
  decode: (value) => shortestDecimal(typeof value === 'number' && value % 1 !== 0 ? value.toPrecision(15) : value),
}

function shortestDecimal(value: unknown): string | Misfit {
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'bigint') return MISFIT
  const digits = plainDecimal(String(value))
  return digits?.includes('.') ? digits.replace(/\.?0*$/, '') : (digits ?? MISFIT)
}

function wholeOf(value: unknown): bigint | Misfit {
  if (typeof value === 'bigint') return value
  if (typeof value === 'boolean' || Number.isSafeInteger(value)) return BigInt(value as number)
  const digits = typeof value === 'string' ? WHOLE.exec(value)?.[1] : undefined
  return digits === undefined ? MISFIT : BigInt(digits)
}

function safeNumber(value: bigint | Misfit): number | Misfit {
  return value !== MISFIT && Number.isSafeInteger(Number(value)) ? Number(value) : MISFIT
}

function wholeDigits(digits: string, scale: number): number {
  const start = digits[0] === '-' ? 1 : 0
  return digits[start] === '0' ? 0 : digits.length - start - (scale === 0 ? 0 : scale + 1)
}

/** A database that keeps decimals as floats gives 0.30000000000000004 for 0.10 + 0.20. A real third digit stays. */
function withoutNoise(value: number, scale: number): string | undefined {
  const rounded = value.toFixed(Math.min(scale, MOST_FIXED_DIGITS))
  const noise = Math.max(Math.abs(value) * 2 * Number.EPSILON, 10 ** -(scale + 6))
  return Math.abs(Number(rounded) - value) <= noise ? rounded : undefined
}
