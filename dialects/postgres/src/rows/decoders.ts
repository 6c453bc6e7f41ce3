import { exactInteger, parseJson, parseTimestamp, type QuernError, unreadable } from '@quern/core/extend'
import type { TypeLookup } from './columns.js'
import { parseArray } from './parse-array.js'

/** Reads a value from the server's text for it. */
export type TextDecoder = (text: string, column: string) => unknown

const DATE = /^\d{4}-\d\d-\d\d$/
const OCTAL_ESCAPE = /\\(\\|[0-7]{3})/g

/** Whether a type's text is JSON. */
export function isJson(type: string | undefined): boolean {
  return type === 'json' || type === 'jsonb'
}

/** The error for a moment that no `Date` stands for. */
export function outOfTime(column: string): QuernError {
  return unreadable(
    column,
    'it is infinite, outside the years 1 to 9999, or not in the ISO date style; cast it to text',
  )
}

/** The decoder for a type; `undefined` where its text is its value. */
export function textDecoder(oid: number, modifier: number, lookup: TypeLookup): TextDecoder | undefined {
  const { name, base, item } = lookup(oid) ?? {}
  if (base !== undefined) return textDecoder(base.oid, Math.max(base.modifier, modifier), lookup)
  if (item !== undefined) {
    const read = isJson(lookup(item.oid)?.name) ? parseJson : textDecoder(item.oid, modifier, lookup)
    const delimiter = item.delimiter.charCodeAt(0)
    return (text, column) => parseArray(text, delimiter, read, column)
  }
  switch (name) {
    case 'bool':
      return boolean
    case 'int2':
    case 'int4':
    case 'oid':
    case 'float4':
    case 'float8':
      return number
    case 'int8':
      return exactInteger
    case 'numeric':
      return scaleOf(modifier) <= 0 ? wholeDecimal : undefined
    case 'bit':
      return modifier === 1 ? boolean : undefined
    case 'date':
      return date
    case 'timestamp':
    case 'timestamptz':
      return timestamp
    case 'bytea':
      return bytes
    default:
      return undefined
  }
}

/** The scale is the low 11 bits, with a sign, of what follows a 4-byte header. */
function scaleOf(modifier: number): number {
  return modifier < 4 ? Infinity : (((modifier - 4) & 0x7ff) ^ 1024) - 1024
}

function boolean(text: string): boolean {
  return text === 't' || text === '1'
}

function number(text: string): number {
  return Number(text)
}

function wholeDecimal(text: string): number | bigint {
  return text === 'NaN' ? Number.NaN : exactInteger(text)
}

function date(text: string, column: string): string {
  if (DATE.test(text)) return text
  throw outOfTime(column)
}

function timestamp(text: string, column: string): Date {
  const value = parseTimestamp(text)
  if (value === undefined) throw outOfTime(column)
  return value
}

function bytes(text: string): Buffer {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex')
  // The older form, which `bytea_output = escape` asks for.
  const unescaped = text.replace(OCTAL_ESCAPE, (_all, code: string) =>
    code === '\\' ? code : String.fromCharCode(Number.parseInt(code, 8)),
  )
  return Buffer.from(unescaped, 'latin1')
}
