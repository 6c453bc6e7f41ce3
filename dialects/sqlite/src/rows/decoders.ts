import {
  exactInteger,
  type LayoutColumn,
  parseTimestamp,
  plainDecimal,
  timestampText,
  trimFraction,
  unreadable,
} from '@quern/core/extend'

/** A value as the driver gives it. Any column may hold any of these. */
type Stored = string | number | bigint | Buffer

const DECLARED = /^\s*([a-z0-9_]*)[^(]*(?:\(\s*(\d+)\s*(?:,\s*(\d{1,4})\s*)?\))?/
const TIME = /^\d\d:\d\d(:\d\d(\.\d+)?)?$/

/** The scale of a decimal type that is declared with a size. */
export function scaleOf(declared: string | null): number | undefined {
  const [, word = '', precision, scale = '0'] = DECLARED.exec(declared?.toLowerCase() ?? '') ?? []
  return precision !== undefined && ['dec', 'decimal', 'numeric'].includes(word) ? Number(scale) : undefined
}

/** How to read a column with this declared type; an expression has none. If `mixed`, a scale is only the least. */
export function columnOf(name: string, declared: string | null, mixed = false): LayoutColumn {
  const type = declared?.toLowerCase() ?? ''
  const scale = scaleOf(type)
  switch (DECLARED.exec(type)?.[1]) {
    case 'bool':
    case 'boolean':
    case 'bit':
      return { name, type, decode: boolean }
    case 'datetime':
    case 'datetime2':
    case 'timestamp':
    case 'timestamptz':
      return { name, type, decode: timestamp }
    case 'date':
      return { name, type, decode: date }
    case 'time':
      return { name, type, decode: time }
    case 'dec':
    case 'decimal':
    case 'numeric':
      return { name, type, decode: scale === undefined ? digits : mixed ? unrounded(scale) : decimal(scale) }
    case 'json':
    case 'jsonb':
      return { name, type, json: true, decode: String as (raw: Stored) => string }
    case 'uuid':
    case 'guid':
    case 'uniqueidentifier':
      return { name, type, decode: uuid }
    default:
      return { name, type, decode: stored }
  }
}

function stored(raw: Stored): Stored {
  if (typeof raw !== 'bigint') return raw
  const number = Number(raw)
  return number <= Number.MAX_SAFE_INTEGER && number >= Number.MIN_SAFE_INTEGER ? number : raw
}

function boolean(raw: Stored): Stored | boolean {
  const value = stored(raw)
  return value === 1 ? true : value === 0 ? false : value
}

function uuid(raw: Stored): Stored {
  return typeof raw === 'string' ? raw.toLowerCase() : stored(raw)
}

/** A number could be seconds, milliseconds or a Julian day, so none is guessed at. */
function timestamp(raw: Stored, column: string): Date {
  const value = typeof raw === 'string' ? parseTimestamp(raw) : undefined
  if (value !== undefined) return value
  const advice = typeof raw === 'string' ? '' : `; for seconds since 1970, select datetime(…, 'unixepoch')`
  throw unreadable(column, `it holds something other than a real date in ISO form${advice}`)
}

function date(raw: Stored, column: string): string {
  const value = timestamp(raw, column)
  return (raw as string).length === 10 ? (raw as string) : timestampText(value, column).slice(0, 10)
}

function time(raw: Stored, column: string): string {
  if (typeof raw === 'string' && TIME.test(raw)) return raw.length === 5 ? `${raw}:00` : trimFraction(raw)
  throw unreadable(column, 'it holds something other than a time as HH:MM:SS')
}

function digits(raw: Stored, column: string): string {
  if (Buffer.isBuffer(raw)) throw unreadable(column, 'it holds bytes, not a number')
  const text = String(raw)
  const plain = typeof raw === 'string' || text.includes('e') || text.endsWith('y') ? plainDecimal(text) : text
  if (plain === undefined) throw unreadable(column, 'it holds something other than a number')
  return plain
}

function decimal(scale: number): (raw: Stored, column: string) => string | number | bigint {
  if (scale > 0) return (raw, column) => atScale(digits(raw, column), scale)
  return (raw, column) => exactInteger(typeof raw === 'bigint' ? raw : atScale(digits(raw, column), 0))
}

/** Keeps the digits beyond the scale, as far as a float holds them: past 15 they are the dust of arithmetic. */
function unrounded(scale: number): (raw: Stored, column: string) => string | number | bigint {
  const rounded = decimal(scale)
  return (raw, column) => {
    if (typeof raw !== 'number' || Number.isInteger(raw)) return rounded(raw, column)
    const text = digits(Number(raw.toPrecision(15)), column)
    return (text.split('.')[1]?.length ?? 0) > scale ? text : rounded(raw, column)
  }
}

/** SQLite does not apply a column's scale on writing, as other databases do, so it is applied here: half away from 0. */
function atScale(text: string, scale: number): string {
  const point = text.indexOf('.')
  if (point === -1) return scale === 0 ? text : `${text}.${'0'.repeat(scale)}`
  const end = point + 1 + scale
  if (text.length <= end) return text.length === end ? text : text.padEnd(end, '0')
  const step = (text[end] as string) < '5' ? 0n : text[0] === '-' ? -1n : 1n
  const units = BigInt(text.slice(0, point) + text.slice(point + 1, end)) + step
  return plainDecimal(`${units}e-${scale}`) as string
}
