import {
  copyBytes,
  dateText,
  exactInteger,
  noteCut,
  parseTimestamp,
  plainDecimal,
  type QuernError,
  readText,
  shortestFloat,
  timeText,
  trimFraction,
  unreadable,
  utcDate,
} from '@quern/core/extend'
import { int32, int64, uint16 } from './bytes.js'
import { BINARY, type Field } from './columns.js'

/** Reads a value from its bytes in a row. */
export type ByteDecoder = (row: Buffer, start: number, end: number, column: string) => unknown

/** How a column's values lie in a row, and how to read them. */
export interface Cell {
  /** Its size in bytes; 0 where each value states its own. */
  readonly size: number
  readonly decode: ByteDecoder
}

const [ZERO, MINUS] = [48, 45]
/** Every integer of so many digits is exact as a number. */
const SAFE_DIGITS = 15
const DAYS_IN_MONTH = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]

/** A column of a prepared statement's rows. */
export function binaryCell(field: Field, isUtf8: boolean): Cell {
  const { unsigned } = field
  switch (field.type) {
    case 'tinyint': {
      const read = (row: Buffer, at: number): number =>
        unsigned ? (row[at] as number) : ((row[at] as number) << 24) >> 24
      return { size: 1, decode: field.length === 1 ? (row, at) => flag(read(row, at)) : read }
    }
    case 'smallint':
    case 'year':
      return { size: 2, decode: unsigned ? uint16 : (row, at) => (uint16(row, at) << 16) >> 16 }
    case 'mediumint':
    case 'int':
      return { size: 4, decode: unsigned ? (row, at) => int32(row, at) >>> 0 : int32 }
    case 'bigint':
      return { size: 8, decode: (row, at) => int64(row, at, !unsigned) }
    case 'float':
      return { size: 4, decode: (row, at) => shortestFloat(row.readFloatLE(at)) }
    case 'double':
      return { size: 8, decode: (row, at) => row.readDoubleLE(at) }
    case 'datetime':
    case 'timestamp':
      return { size: 0, decode: timestamp }
    case 'date':
      return { size: 0, decode: date }
    case 'time':
      return { size: 0, decode: time }
    default:
      return textCell(field, isUtf8)
  }
}

/** A column of a plain statement's rows, in which every value is text or bytes. */
export function textCell(field: Field, isUtf8: boolean): Cell {
  const parsing = (parse: (value: string, column: string) => unknown): Cell => ({
    size: 0,
    decode: (row, start, end, column) => parse(readText(row, start, end), column),
  })
  switch (field.type) {
    case 'tinyint':
      return parsing(field.length === 1 ? (value) => flag(Number(value)) : exactInteger)
    case 'smallint':
    case 'year':
    case 'mediumint':
    case 'int':
    case 'bigint':
      return parsing(exactInteger)
    case 'float':
    case 'double':
      return parsing(Number)
    case 'decimal':
      if (field.scale === 0) return { size: 0, decode: wholeDecimal }
      return field.zerofill ? parsing(plainDecimal) : { size: 0, decode: readText }
    case 'datetime':
    case 'timestamp':
      return parsing((value, column) => parseTimestamp(value) ?? raise(notADate(column)))
    case 'date':
      return parsing((value, column) => (parseTimestamp(value) ? value : raise(notADate(column))))
    case 'time':
      return parsing(trimFraction)
    case 'bit':
      // The lowest bit of a digit is that of its number.
      return { size: 0, decode: field.length === 1 ? (row, at) => ((row[at] as number) & 1) === 1 : bits(field) }
    default:
      // MySQL sends JSON as UTF-8, and calls it binary.
      if (field.charset === BINARY) return { size: 0, decode: field.type === 'json' ? readText : copyBytes }
      return { size: 0, decode: isUtf8 ? readText : otherCharset }
  }
}

function flag(value: number): number | boolean {
  return value === 1 ? true : value === 0 ? false : value
}

/** MySQL does not say which expressions it spells out, so there only a length that bits cannot have tells. */
function bits({ length, spelled }: Field): ByteDecoder {
  const size = Math.ceil(length / 8)
  return (row, start, end) => {
    const digits = spelled || end - start !== size ? row.toString('latin1', start, end) : ''
    if (!/^\d+$/.test(digits)) return copyBytes(row, start, end)
    return Buffer.from(
      BigInt(digits)
        .toString(16)
        .padStart(size * 2, '0'),
      'hex',
    )
  }
}

/** Year, month and day; then the time, unless it is midnight; then any microseconds. */
function timestamp(row: Buffer, start: number, end: number, column: string): Date {
  const size = end - start
  if (size === 0) throw notADate(column)
  const timed = size > 4
  const microseconds = size > 7 ? int32(row, start + 7) : 0
  const value = utcDate(
    uint16(row, start),
    row[start + 2] as number,
    row[start + 3] as number,
    timed ? (row[start + 4] as number) : 0,
    timed ? (row[start + 5] as number) : 0,
    timed ? (row[start + 6] as number) : 0,
    Math.floor(microseconds / 1000),
  )
  return noteCut(value ?? raise(notADate(column)), (microseconds % 1000) * 1000)
}

/** Laid out as a timestamp is. Only a leap day, or a day that may not exist, needs the calendar. */
function date(row: Buffer, start: number, end: number, column: string): string {
  const year = end > start ? uint16(row, start) : 0
  const month = row[start + 2] as number
  const day = row[start + 3] as number
  if (year === 0 || year > 9999 || day === 0 || day > (DAYS_IN_MONTH[month] ?? 0)) {
    return timestamp(row, start, end, column).toISOString().slice(0, 10)
  }
  return dateText(year * 10_000 + month * 100 + day)
}

function wholeDecimal(row: Buffer, start: number, end: number): number | bigint {
  if (end - start > SAFE_DIGITS) return exactInteger(readText(row, start, end))
  const negative = row[start] === MINUS
  let value = 0
  for (let at = negative ? start + 1 : start; at < end; at++) value = value * 10 + (row[at] as number) - ZERO
  return negative ? -value : value
}

/** Sign, days, hours, minutes and seconds, unless all are zero; then any microseconds. */
function time(row: Buffer, start: number, end: number): string {
  if (start === end) return '00:00:00'
  const hours = int32(row, start + 1) * 24 + (row[start + 5] as number)
  const microseconds = end - start > 8 ? int32(row, start + 8) : 0
  const value = timeText(hours, row[start + 6] as number, row[start + 7] as number, microseconds)
  return row[start] ? `-${value}` : value
}

function otherCharset(_row: Buffer, _start: number, _end: number, column: string): never {
  throw unreadable(column, 'the connection has been set to a character set other than utf8mb4')
}

function notADate(column: string): QuernError {
  return unreadable(column, 'it holds a zero date, or one that does not exist; cast it to text')
}

function raise(error: QuernError): never {
  throw error
}
