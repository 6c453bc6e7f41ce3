import type { BulkLoad, CanonicalValue } from '@quern/core/extend'
import { fitsInt64 } from '@quern/core/extend'
import { EPOCH_MS } from '../rows/binary-decoders.js'
import { putInt32 } from './messages.js'

/** Writes the values of one of the server's types. */
interface Encoder {
  /** The most bytes that a value takes; NaN for one that is better left to the text format, to convert or refuse. */
  room(value: NonNullable<CanonicalValue>): number
  /** Gives where the value ends. */
  write(bytes: Buffer, at: number, value: never): number
}

const SIGNATURE = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1')
const PIECE_BYTES = 15_000
const TWO_32 = 4_294_967_296
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/

const text: Encoder = {
  room: (value) => (typeof value === 'string' && !value.includes('\0') ? value.length * 3 + 1 : Number.NaN),
  write: (bytes, at, value: string) => at + bytes.write(value, at),
}

const timestamp: Encoder = {
  room: (value) => (value instanceof Date ? 8 : Number.NaN),
  write(bytes, at, value: Date): number {
    // The microseconds do not fit a number, so each half is multiplied by itself.
    const ms = value.getTime() - EPOCH_MS
    const low = (ms >>> 0) * 1000
    return putInt32(bytes, putInt32(bytes, at, Math.floor(ms / TWO_32) * 1000 + Math.floor(low / TWO_32)), low)
  },
}

const ENCODERS: ReadonlyMap<string, Encoder> = new Map<string, Encoder>([
  ['text', text],
  ['varchar', text],
  ['json', text],
  ['jsonb', { room: text.room, write: (bytes, at, value) => text.write(bytes, bytes.writeUInt8(1, at), value) }],
  ['timestamp', timestamp],
  ['timestamptz', timestamp],
  [
    'bool',
    {
      room: (value) => (typeof value === 'boolean' ? 1 : Number.NaN),
      write: (bytes, at, value: boolean) => bytes.writeUInt8(value ? 1 : 0, at),
    },
  ],
  [
    'int2',
    {
      room: (value) => (typeof value === 'number' && value === (value << 16) >> 16 ? 2 : Number.NaN),
      write: (bytes, at, value: number) => bytes.writeInt16BE(value, at),
    },
  ],
  ['int4', { room: (value) => (typeof value === 'number' && value === (value | 0) ? 4 : Number.NaN), write: putInt32 }],
  [
    'int8',
    {
      room: (value) => ((typeof value === 'bigint' ? fitsInt64(value) : Number.isSafeInteger(value)) ? 8 : Number.NaN),
      write: (bytes, at, value: number | bigint) =>
        typeof value === 'bigint'
          ? bytes.writeBigInt64BE(value, at)
          : putInt32(bytes, putInt32(bytes, at, Math.floor(value / TWO_32)), value),
    },
  ],
  [
    'float8',
    {
      room: (value) => (typeof value === 'number' ? 8 : Number.NaN),
      // Adding 0 turns -0 into 0, as its text does.
      write: (bytes, at, value: number) => bytes.writeDoubleBE(value + 0, at),
    },
  ],
  [
    'uuid',
    {
      room: (value) => (typeof value === 'string' && UUID.test(value) ? 16 : Number.NaN),
      write: (bytes, at, value: string) => at + bytes.write(value.replaceAll('-', ''), at, 'hex'),
    },
  ],
  [
    'bytea',
    {
      room: (value) => (value instanceof Uint8Array ? value.length : Number.NaN),
      write(bytes, at, value: Uint8Array): number {
        bytes.set(value, at)
        return at + value.length
      },
    },
  ],
])

/**
 * A load's rows in COPY's binary format, a piece at a time, which spares both sides the text of numbers and times.
 * `undefined` unless every value is plainly of its column's type on the server.
 */
export function copyBinary({ rows }: BulkLoad, types: readonly string[]): Iterable<Buffer> | undefined {
  const encoders = types.flatMap((type) => ENCODERS.get(type) ?? [])
  if (encoders.length < types.length) return undefined
  let room = SIGNATURE.length + rows.length * (2 + 4 * encoders.length) + 2
  for (const [column, encoder] of encoders.entries()) {
    for (const row of rows) {
      const value = row[column] as CanonicalValue
      if (value !== null) room += encoder.room(value)
    }
  }
  return Number.isNaN(room) ? undefined : pieces(rows, encoders, Buffer.allocUnsafe(room))
}

/** Each row is a count of values, and each value a length, -1 for NULL, and then its bytes. A count of -1 ends them. */
function* pieces(rows: BulkLoad['rows'], encoders: readonly Encoder[], bytes: Buffer): Generator<Buffer> {
  let start = 0
  let at = SIGNATURE.copy(bytes)
  for (const row of rows) {
    at = putRow(bytes, at, row, encoders)
    if (at - start < PIECE_BYTES) continue
    yield bytes.subarray(start, at)
    start = at
  }
  yield bytes.subarray(start, bytes.writeInt16BE(-1, at))
}

function putRow(bytes: Buffer, start: number, row: readonly CanonicalValue[], encoders: readonly Encoder[]): number {
  let at = bytes.writeInt16BE(encoders.length, start)
  for (let column = 0; column < encoders.length; column++) {
    const value = row[column]
    const end = value === null ? at + 4 : (encoders[column] as Encoder).write(bytes, at + 4, value as never)
    putInt32(bytes, at, value === null ? -1 : end - at - 4)
    at = end
  }
  return at
}
