// Some releases of SQLite misread the last digit of a long float in JSON. An integer times a power of two is exact.

/** Whether a value is a number that has to travel as `exactFloat`. */
export function isLongFloat(value: unknown): value is number {
  return typeof value === 'number' && !Number.isSafeInteger(value) && /e|[\d.]{16}/.test(String(value))
}

/** A float as the JSON object that `readFloat` takes. */
export function exactFloat(value: number): string {
  const bits = new BigUint64Array(Float64Array.of(Math.abs(value)).buffer)[0] as bigint
  const exponent = Number(bits >> 52n)
  const mantissa = BigInt.asUintN(52, bits) + (exponent === 0 ? 0n : 1n << 52n)
  return `{"m":${value < 0 ? -mantissa : mantissa},"e":${Math.max(exponent, 1) - 1075}}`
}

/** SQL for the JSON at `path` in `json_each`'s value: the float, if it is an `exactFloat`, or else `otherwise`. */
export function readFloat(path: string, otherwise: string): string {
  const isObject = path === '$' ? "type = 'object'" : `json_type(value, '${path}') = 'object'`
  return `iif(${isObject}, (value ->> '${path}.m') * pow(2.0, value ->> '${path}.e'), ${otherwise})`
}
