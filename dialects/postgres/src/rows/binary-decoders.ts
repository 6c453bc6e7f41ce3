import { calendarDay, copyBytes, dateText, noteCut, readText, timeText } from '@quern/core/extend'
import { outOfTime } from './decoders.js'

/** Reads a value from its bytes in a row. */
export type ByteDecoder = (row: Buffer, start: number, end: number, column: string) => unknown

const TWO_32 = 4_294_967_296
/** Timestamps count from the start of 2000. */
export const EPOCH_MS = 946_684_800_000
const DAY_MS = 86_400_000
const HEX = Buffer.from('0123456789abcdef')
const DASH = 45
const FIRST_MS = -62_135_596_800_000
const LAST_MS = 253_402_300_799_999

/** Each type's OID, its array's, and its decoder. */
const TYPES: readonly (readonly [number, number, ByteDecoder])[] = [
  [16, 1000, (row, start) => row[start] === 1],
  [17, 1001, copyBytes],
  [20, 1016, int8],
  [21, 1005, (row, start) => (((row[start] as number) << 24) >> 16) | (row[start + 1] as number)],
  [23, 1007, int4],
  [701, 1022, (row, start) => row.readDoubleBE(start)],
  [1082, 1182, date],
  [1083, 1183, time],
  [1114, 1115, timestamp],
  [1184, 1185, timestamp],
  [2950, 2951, uuid],
]

/** The decoders of the types that are asked for in binary, by OID. The others are cheaper or more exact as text. */
export const BINARY_DECODERS: ReadonlyMap<number, ByteDecoder> = new Map<number, ByteDecoder>([
  ...TYPES.map(([oid, , decode]) => [oid, decode] as const),
  ...TYPES.map(([, oid, decode]) => [oid, arrayOf(decode)] as const),
  // Arrays of text and of varchar, whose items then need no quoting.
  [1009, arrayOf(readText)],
  [1015, arrayOf(readText)],
])

/** An array is a count of dimensions, flags, its items' type, each dimension's length and first index, and the items. */
function arrayOf(decode: ByteDecoder): ByteDecoder {
  return (row, start, end, column) => {
    const dimensions = int4(row, start)
    let items: unknown[] = []
    for (let at = start + 12 + 8 * dimensions; at < end; ) {
      const size = int4(row, at)
      const from = at + 4
      at = size < 0 ? from : from + size
      items.push(size < 0 ? null : decode(row, from, at, column))
    }
    for (let inner = dimensions - 1; inner > 0; inner--) items = grouped(items, int4(row, start + 12 + 8 * inner))
    return items
  }
}

function grouped(items: readonly unknown[], length: number): unknown[][] {
  return Array.from({ length: items.length / length }, (_, index) => items.slice(index * length, (index + 1) * length))
}

/** A big-endian 32-bit integer, without the checks of `readInt32BE`. */
export function int4(bytes: Buffer, at: number): number {
  return (
    ((bytes[at] as number) << 24) |
    ((bytes[at + 1] as number) << 16) |
    ((bytes[at + 2] as number) << 8) |
    (bytes[at + 3] as number)
  )
}

function int8(row: Buffer, start: number): number | bigint {
  const high = int4(row, start)
  const low = int4(row, start + 4)
  if (high === low >> 31) return low
  const value = high * TWO_32 + (low >>> 0)
  return Number.isSafeInteger(value) ? value : row.readBigInt64BE(start)
}

function date(row: Buffer, start: number, _end: number, column: string): string {
  const ms = int4(row, start) * DAY_MS + EPOCH_MS
  if (ms < FIRST_MS || ms > LAST_MS) throw outOfTime(column)
  return dateText(calendarDay(ms / DAY_MS))
}

function time(row: Buffer, start: number): string {
  const microseconds = int4(row, start) * TWO_32 + (int4(row, start + 4) >>> 0)
  const seconds = Math.floor(microseconds / 1e6) | 0
  return timeText((seconds / 3600) | 0, ((seconds / 60) | 0) % 60, seconds % 60, microseconds - seconds * 1e6)
}

function uuid(row: Buffer, start: number): string {
  const high = (at: number): number => HEX[(row[start + at] as number) >> 4] as number
  const low = (at: number): number => HEX[(row[start + at] as number) & 15] as number
  // biome-ignore format: a line for each group
  return String.fromCharCode(
    high(0), low(0), high(1), low(1), high(2), low(2), high(3), low(3), DASH,
    high(4), low(4), high(5), low(5), DASH,
    high(6), low(6), high(7), low(7), DASH,
    high(8), low(8), high(9), low(9), DASH,
    high(10), low(10), high(11), low(11), high(12), low(12), high(13), low(13), high(14), low(14), high(15), low(15),
  )
}

function timestamp(row: Buffer, start: number, _end: number, column: string): Date {
  const high = int4(row, start)
  // The microseconds do not fit a number, so 2^32 is taken as 4,294,967 thousands and 296.
  const rest = high * 296 + (int4(row, start + 4) >>> 0)
  const thousands = Math.floor(rest / 1000)
  const ms = high * 4_294_967 + thousands + EPOCH_MS
  if (ms < FIRST_MS || ms > LAST_MS) throw outOfTime(column)
  return noteCut(new Date(ms), ((rest - thousands * 1000) * 1000) | 0)
}
