import { afterString, afterVarint, int32, uint16 } from './bytes.js'

/** One column as the server describes it. */
export interface Field {
  readonly name: string
  /** Its SQL name, by the protocol's type, flags and character set. */
  readonly type: string
  readonly unsigned: boolean
  readonly zerofill: boolean
  readonly length: number
  readonly scale: number
  readonly charset: number
  /** Whether a BIT comes as the digits of its number, as MariaDB gives that of an expression. */
  readonly spelled: boolean
}

/** The character set of bytes that are no text. */
export const BINARY = 63

const TYPES: Readonly<Record<number, string>> = {
  0: 'decimal',
  1: 'tinyint',
  2: 'smallint',
  3: 'int',
  4: 'float',
  5: 'double',
  6: 'null',
  7: 'timestamp',
  8: 'bigint',
  9: 'mediumint',
  10: 'date',
  11: 'time',
  12: 'datetime',
  13: 'year',
  14: 'date',
  16: 'bit',
  245: 'json',
  246: 'decimal',
  247: 'enum',
  248: 'set',
  255: 'geometry',
}
const [UNSIGNED, ZEROFILL, COMPUTED, ENUM, SET] = [32, 64, 128, 256, 2048]
/** Character set, length, type, flags, scale and two unused bytes. */
const FIXED_PART = 12

/** Reads a column definition: six names, MariaDB's own type name where it sends one, and the fixed part. */
export function readField(packet: Buffer, windowed: boolean): Field {
  let at = 0
  for (let skipped = 0; skipped < 4; skipped++) at = afterString(packet, at)
  const name = packet.toString('utf8', afterVarint(packet, at), afterString(packet, at))
  const fixed = packet.length - FIXED_PART
  const extended = packet.toString('latin1', afterString(packet, afterString(packet, at)), fixed - 1)
  const charset = uint16(packet, fixed)
  const flags = uint16(packet, fixed + 7)
  const stringType = flags & ENUM ? 'enum' : flags & SET ? 'set' : charset === BINARY ? 'blob' : 'text'
  return {
    name,
    type: /json|uuid/.exec(extended)?.[0] ?? TYPES[packet[fixed + 6] as number] ?? stringType,
    unsigned: (flags & UNSIGNED) !== 0,
    zerofill: (flags & ZEROFILL) !== 0,
    length: int32(packet, fixed + 2) >>> 0,
    scale: packet[fixed + 9] as number,
    charset,
    spelled: (flags & COMPUTED) !== 0 && !windowed,
  }
}
