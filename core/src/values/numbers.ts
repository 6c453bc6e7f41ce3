const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i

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
  for (let digits = 6; digits < 10; digits++) {
    const candidate = Number(value.toPrecision(digits))
    if (Math.fround(candidate) === value) return candidate
  }
  return value
}

/** Whether an integer fits a signed 64 bits. */
export function fitsInt64(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value
}
