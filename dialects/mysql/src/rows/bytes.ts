/** A little-endian 16-bit integer with no sign. */
export function uint16(bytes: Buffer, at: number): number {
  return (bytes[at] as number) | ((bytes[at + 1] as number) << 8)
}

/** A little-endian 32-bit integer. */
export function int32(bytes: Buffer, at: number): number {
  return uint16(bytes, at) | (uint16(bytes, at + 2) << 16)
}

/** A little-endian 64-bit integer, as a number where that is exact. */
export function int64(bytes: Buffer, at: number, signed: boolean): number | bigint {
  const low = int32(bytes, at)
  const high = int32(bytes, at + 4)
  if (high === 0 && low >= 0) return low
  const value = (signed ? high : high >>> 0) * 4_294_967_296 + (low >>> 0)
  if (Number.isSafeInteger(value)) return value
  return signed ? bytes.readBigInt64LE(at) : bytes.readBigUInt64LE(at)
}

/** The protocol's integer of variable width. */
export function varint(bytes: Buffer, at: number): number | bigint {
  const first = bytes[at] as number
  if (first < 0xfb) return first
  if (first === 0xfc) return uint16(bytes, at + 1)
  return first === 0xfd ? bytes.readUIntLE(at + 1, 3) : int64(bytes, at + 1, false)
}

/** Where what follows a `varint` starts. */
export function afterVarint(bytes: Buffer, at: number): number {
  const first = bytes[at] as number
  return at + (first < 0xfc ? 1 : first === 0xfc ? 3 : first === 0xfd ? 4 : 9)
}

/** Where what follows a `varint` and so many bytes starts. */
export function afterString(bytes: Buffer, at: number): number {
  return afterVarint(bytes, at) + (varint(bytes, at) as number)
}
