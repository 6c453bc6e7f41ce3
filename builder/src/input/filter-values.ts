import { QuernError } from '@quern/core'
import {
  type ColumnType,
  fitsInt64,
  parseTimestamp,
  plainDecimal,
  type SqlKind,
  type SqlType,
  TypedValue,
  timestampText,
  trimFraction,
} from '@quern/core/extend'
import { LONGEST_INPUT } from './user-text.js'

/** Where an end user's value lies among those that a column can hold. */
export type Place =
  | { readonly at: unknown }
  /** Between this value and the next. */
  | { readonly above: unknown }
  /** A whole day. The last day of all has no `until`. */
  | { readonly from: Date; readonly until: Date | undefined }
  | { readonly beyond: 'least' | 'greatest' }

/** How the text for one kind of column is read. */
export interface ValueReader {
  /** What the text must be, for messages. */
  readonly expects: string
  /** `undefined` for text that does not fit. */
  read(text: string, type: ColumnType): Place | undefined
}

const DAY_MS = 86_400_000
const DAY = /^\d{4}-\d\d-\d\d$/
const TIME = /^([01]?\d|2[0-3])(:[0-5]\d)(:[0-5]\d)?(?:(?<=:\d\d:\d\d)\.(\d+))?$/
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i
const MICROSECOND_DIGITS = 6
/** Every database compares a decimal of so many digits exactly. */
const SURE_DIGITS = 15
/** Every database has a decimal of so many digits, and of so many after the point. */
const [MOST_DIGITS, MOST_SCALE] = [38, 30]

const WHOLE: ValueReader = { expects: 'a whole number', read: readWhole }
const TEXT: ValueReader = {
  expects: `well-formed text of at most ${LONGEST_INPUT} characters, with no NUL`,
  read: (text) => (text.isWellFormed() && !text.includes('\0') ? { at: text } : undefined),
}

/** For a decimal of no stated size, which may hold any number and so gives no scale to cut one at. */
export const ANY_DECIMAL: ValueReader = {
  expects: `a number, such as 1.5, of at most ${MOST_DIGITS} digits and ${MOST_SCALE} after the point`,
  read(text) {
    const [whole, fraction = ''] = plainDecimal(text.trim())?.split('.') ?? []
    if (whole === undefined) return undefined
    const scale = fraction.search(/[1-9]0*$/) + 1
    const precision = Math.max(whole.replace(/^-?0?/, '').length + scale, 1)
    return precision > MOST_DIGITS || scale > MOST_SCALE
      ? undefined
      : readDecimal(text, { kind: 'decimal', precision, scale })
  },
}

/** `true` or `false`, as forms and people spell them. */
export const BOOLEAN: ValueReader = {
  expects: 'true or false',
  read(text) {
    if (/^\s*(true|on|yes|1)\s*$/i.test(text)) return { at: true }
    return /^\s*(false|off|no|0)\s*$/i.test(text) ? { at: false } : undefined
  },
}

/** The kinds of column that a request's values can be compared with. */
export const READERS: Readonly<Partial<Record<SqlKind, ValueReader>>> = {
  int: WHOLE,
  bigint: WHOLE,
  text: TEXT,
  varchar: TEXT,
  boolean: BOOLEAN,
  enum: { expects: 'one of its words', read: readEnum },
  decimal: { expects: 'a number, such as 1.5', read: (text, { sqlType }) => readDecimal(text, sqlType) },
  float: {
    expects: 'a number, such as 1.5',
    read(text, { sqlType }) {
      const value = Number(plainDecimal(text.trim()))
      return Number.isFinite(value) ? { at: new TypedValue(sqlType, value) } : undefined
    },
  },
  uuid: {
    expects: 'a UUID with its hyphens',
    read: (text, { sqlType }) =>
      UUID.test(text.trim()) ? { at: new TypedValue(sqlType, text.trim().toLowerCase()) } : undefined,
  },
  date: {
    expects: 'a day, such as 2031-03-01',
    read(text, { sqlType }) {
      const day = text.trim().replace(/T00:00:00(\.000)?Z$/, '')
      return DAY.test(day) && parseTimestamp(day) !== undefined ? { at: new TypedValue(sqlType, day) } : undefined
    },
  },
  time: { expects: 'a time of day, such as 13:45', read: (text, { sqlType }) => readTime(text.trim(), sqlType) },
  timestamp: { expects: 'a day or a moment, such as 2031-03-01 or 2031-03-01T13:45', read: readTimestamp },
}

/** It is bound as 64 bits whatever its size, so that a narrower column's type is never forced on it. */
function readWhole(text: string): Place | undefined {
  if (/^\d{1,18}$/.test(text)) return { at: BigInt(text) }
  const digits = /^(-?\d+)(?:\.0*)?$/.exec(plainDecimal(text.trim()) ?? '')?.[1]
  if (digits === undefined) return undefined
  const value = BigInt(digits)
  if (fitsInt64(value)) return { at: value }
  // An unsigned column may yet hold it.
  if (BigInt.asUintN(64, value) === value) return { at: new TypedValue({ kind: 'decimal' }, digits) }
  return { beyond: value < 0n ? 'least' : 'greatest' }
}

/** Digits past the column's scale only say that it lies between two values, so no database has to round them. */
function readDecimal(text: string, { precision = SURE_DIGITS, scale = 0 }: SqlType): Place | undefined {
  const [whole, fraction = ''] = plainDecimal(text.trim())?.split('.') ?? []
  if (whole === undefined) return undefined
  const negative = whole.startsWith('-')
  if (whole.replace(/^-?0?/, '').length + scale > Math.max(precision, SURE_DIGITS)) {
    return { beyond: negative ? 'least' : 'greatest' }
  }
  const exact = !/[1-9]/.test(fraction.slice(scale))
  const floor = BigInt(whole + fraction.slice(0, scale).padEnd(scale, '0')) - (negative && !exact ? 1n : 0n)
  const value = new TypedValue({ kind: 'decimal', precision, scale }, plainDecimal(`${floor}e-${scale}`) as string)
  return exact ? { at: value } : { above: value }
}

function readTime(text: string, type: SqlType): Place | undefined {
  const [, hour, minute, second = ':00', fraction = ''] = TIME.exec(text) ?? []
  if (hour === undefined) return undefined
  const time = `${hour.padStart(2, '0')}${minute}${second}.${fraction.slice(0, MICROSECOND_DIGITS)}`
  return toMicroseconds(new TypedValue(type, trimFraction(time)), fraction)
}

function readTimestamp(given: string): Place | undefined {
  const text = given.trim()
  const moment = parseTimestamp(text)
  if (moment === undefined || !isStorable(moment)) return undefined
  if (DAY.test(text)) {
    const until = new Date(moment.getTime() + DAY_MS)
    return { from: moment, until: isStorable(until) ? until : undefined }
  }
  const fraction = /\.(\d+)/.exec(text)?.[1] ?? ''
  if (!/[1-9]/.test(fraction.slice(3, MICROSECOND_DIGITS))) return toMicroseconds(moment, fraction)
  // A Date has no microseconds, and every database reads this text as a timestamp.
  const seconds = timestampText(moment, 'A filter').slice(0, 19)
  return toMicroseconds(`${seconds}.${fraction.slice(0, MICROSECOND_DIGITS).padEnd(MICROSECOND_DIGITS, '0')}`, fraction)
}

function toMicroseconds(value: unknown, fraction: string): Place {
  return /[1-9]/.test(fraction.slice(MICROSECOND_DIGITS)) ? { above: value } : { at: value }
}

function isStorable(moment: Date): boolean {
  return moment.getUTCFullYear() >= 1 && moment.getUTCFullYear() <= 9999
}

function readEnum(text: string, type: ColumnType): Place | undefined {
  const word = [text, text.trim()].find((candidate) => whyNot(candidate, type) === undefined)
  return word === undefined ? undefined : { at: word }
}

/** What an enum column expects, if it does not hold this word. Only the column knows its words. */
export function whyNot(word: string, type: ColumnType): string | undefined {
  try {
    type.decode(word, '')
    return undefined
  } catch (error) {
    if (!(error instanceof QuernError)) throw error
    return /one of .*(?=\.$)/s.exec(error.message)?.[0] ?? 'one of its words'
  }
}
