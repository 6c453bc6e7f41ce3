const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i
/** A float times any of these is exact as a double, so arithmetic rounds it as `toPrecision` does, far faster. */
const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12]

/** A number as plain digits, with any exponent written out and its trailing zeros kept. `undefined` if it is none. */
export function plainDecimal(value: string | number): string | undefined {
  const match = DECIMAL.exec(String(value))
  if (match === null) return undefined
  const [, sign, whole = '', fraction = '', exponent = '0'] = match
  let digits = whole + fraction
  if (digits === '') return undefined
  let point = whole.length + Number(exponent)
  if (point < 1) {
    digits = '0'.repeat(1 - point) + digits
    point = 1
  }
  digits = digits.padEnd(point, '0')
  const integer = digits.slice(0, point).replace(/^0+(?=\d)/, '')
  const unsigned = point < digits.length ? `${integer}.${digits.slice(point)}` : integer
  return sign === '-' && /[1-9]/.test(digits) ? `-${unsigned}` : unsigned
}

/** An integer as a `number`, or as a `bigint` where a number would not be exact. */
export function exactInteger(value: string | bigint): number | bigint {
  const number = Number(value)
  return Number.isSafeInteger(number) ? number : BigInt(value)
}

/** A single-precision float as the shortest number that stands for it: 0.1, not 0.10000000149011612. */
export function shortestFloat(value: number): number {
  if (Number.isInteger(value) && Math.abs(value) < 2 ** 24) return value
  const size = Math.abs(value)
  const exponent = exponentOf(size)
  for (let digits = 6; digits < 10; digits++) {
    const places = digits - 1 - exponent
    const scale = POWERS_OF_TEN[Math.abs(places)]
    let candidate: number
    if (scale === undefined || places < -6) candidate = Number(size.toPrecision(digits))
    else candidate = places < 0 ? Math.round(size / scale) * scale : Math.round(size * scale) / scale
    if (Math.fround(candidate) === size) return value < 0 ? -candidate : candidate
  }
  return value
}

/** The power of ten of a number's first digit. For the usual sizes, counting is faster than a logarithm. */
function exponentOf(size: number): number {
  if (!(size >= 1 && size < 1e12)) return Math.floor(Math.log10(size))
  let exponent = 0
  while (size >= (POWERS_OF_TEN[exponent + 1] as number)) exponent++
  return exponent
}

/** Whether an integer fits a signed 64 bits. */
export function fitsInt64(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value
}
