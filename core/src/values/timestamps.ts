import { QuernError } from '../errors/quern-error.js'
import { noteCut } from './fine-dates.js'

const TIMESTAMP =
  /^(\d{4})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?\s?(?:Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?(?::([0-5]\d))?)?)?$/i
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
const DAY_MS = 86_400_000
/** Counted from 1 March, a year ends with its leap day, and each five of its months have 153 days. */
const MARCH_OF_YEAR_0 = -719_468
const FIRST_MS = -62_135_596_800_000
const LAST_MS = 253_402_300_799_999
const ZERO = 48
const DASH = 45
const SPACE = 32
const COLON = 58
const POINT = 46

/**
 * A Date as `YYYY-MM-DD HH:MM:SS` in UTC, with `.SSS` only where that is not zero, so that it sorts and compares
 * with the text of `current_timestamp`. Databases store this text, so it must never change.
 */
export function timestampText(date: Date, label: string): string {
  const time = date.getTime()
  if (!(time >= FIRST_MS && time <= LAST_MS)) {
    throw new QuernError('INVALID_PARAMETER', `${label} is a Date outside the years 1 to 9999.`)
  }
  // By arithmetic, since each of Date's UTC getters is a call into the runtime.
  const days = Math.floor(time / DAY_MS)
  const day = calendarDay(days)
  const ofDay = (time - days * DAY_MS) | 0
  const hour = (ofDay / 3_600_000) | 0
  const minute = ((ofDay / 60_000) | 0) % 60
  const second = ((ofDay / 1000) | 0) % 60
  const ms = ofDay % 1000
  // biome-ignore format: a line for each field
  const text = String.fromCharCode(
    digit(day, 1e7), digit(day, 1e6), digit(day, 1e5), digit(day, 1e4), DASH,
    digit(day, 1000), digit(day, 100), DASH,
    digit(day, 10), digit(day, 1), SPACE,
    digit(hour, 10), digit(hour, 1), COLON,
    digit(minute, 10), digit(minute, 1), COLON,
    digit(second, 10), digit(second, 1), POINT,
    digit(ms, 100), digit(ms, 10), digit(ms, 1),
  )
  return ms === 0 ? text.slice(0, 19) : text
}

/** The day that is so many after the start of 1970, as the number YYYYMMDD. */
export function calendarDay(days: number): number {
  let year = Math.floor((days - MARCH_OF_YEAR_0 + 2) / 365.2425)
  if (firstOfMarch(year) > days) year--
  const dayOfYear = days - firstOfMarch(year)
  const fromMarch = ((5 * dayOfYear + 2) / 153) | 0
  const month = ((fromMarch + 2) % 12) + 1
  return (month < 3 ? year + 1 : year) * 10_000 + month * 100 + dayOfYear - daysBefore(fromMarch) + 1
}

/** The number YYYYMMDD as `YYYY-MM-DD`. */
export function dateText(day: number): string {
  // biome-ignore format: a line for each field
  return String.fromCharCode(
    digit(day, 1e7), digit(day, 1e6), digit(day, 1e5), digit(day, 1e4), DASH,
    digit(day, 1000), digit(day, 100), DASH,
    digit(day, 10), digit(day, 1),
  )
}

/** `HH:MM:SS`, with more digits for the hours and a fraction where they are needed. */
export function timeText(hours: number, minutes: number, seconds: number, microseconds: number): string {
  // biome-ignore format: a line for each field
  const clock = String.fromCharCode(
    digit(hours, 10), digit(hours, 1), COLON,
    digit(minutes, 10), digit(minutes, 1), COLON,
    digit(seconds, 10), digit(seconds, 1),
  )
  const whole = hours < 100 ? clock : Math.floor(hours / 100) + clock
  if (microseconds === 0) return whole
  let [fraction, digits] = [microseconds, 6]
  for (; fraction % 10 === 0; digits--) fraction /= 10
  return `${whole}.${String(fraction).padStart(digits, '0')}`
}

/** Reads an ISO date or timestamp, cut to milliseconds; with no zone it is UTC. `undefined` if it is not a real one. */
export function parseTimestamp(text: string): Date | undefined {
  if (hasCommonForm(text)) {
    const date = utcDate(
      pair(text, 0) * 100 + pair(text, 2),
      pair(text, 5),
      pair(text, 8),
      pair(text, 11),
      pair(text, 14),
      pair(text, 17),
      text.length === 19 ? 0 : pair(text, 20) * 10 + (pair(text, 21) % 10),
    )
    if (date !== undefined) return date
  }
  const match = TIMESTAMP.exec(text)
  if (match === null) return undefined
  const part = (group: number): number => Number(match[group] ?? 0)
  const nanoseconds = Number((match[7] ?? '').slice(0, 9).padEnd(9, '0'))
  const date = utcDate(part(1), part(2), part(3), part(4), part(5), part(6), Math.floor(nanoseconds / 1e6))
  const offsetMs = (part(9) * 3600 + part(10) * 60 + part(11)) * (match[8] === '-' ? -1000 : 1000)
  return date && noteCut(offsetMs === 0 ? date : new Date(date.getTime() - offsetMs), nanoseconds % 1e6)
}

/** The Date with these UTC fields, the month from 1. `undefined` if there is no such moment. */
export function utcDate(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  second: number,
  ms: number,
): Date | undefined {
  const leap = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0)
  const days = leap ? 29 : (DAYS_IN_MONTH[month - 1] ?? 0)
  if (!(year >= 1 && day >= 1 && day <= days && hour < 24 && minute < 60 && second < 60 && ms < 1000)) return undefined
  const since1970 = firstOfMarch(month < 3 ? year - 1 : year) + daysBefore((month + 9) % 12) + day - 1
  return new Date(since1970 * DAY_MS + ((hour * 60 + minute) * 60 + second) * 1000 + ms)
}

/** A time's text with no trailing zeros in its fraction: `13:45:00.500000` gives `13:45:00.5`. */
export function trimFraction(text: string): string {
  return text.includes('.') ? text.replace(/\.?0*$/, '') : text
}

/** Whether it has the length and every separator of `timestampText`. Its digits are checked as they are read. */
function hasCommonForm(text: string): boolean {
  if (text.length !== 19 && (text.length !== 23 || text[19] !== '.')) return false
  return (
    text[4] === '-' && text[7] === '-' && (text[10] === ' ' || text[10] === 'T') && text[13] === ':' && text[16] === ':'
  )
}

/** The days from the start of 1970 to 1 March of a year. */
function firstOfMarch(year: number): number {
  return MARCH_OF_YEAR_0 + year * 365 + (year >> 2) - ((year / 100) | 0) + ((year / 400) | 0)
}

/** The days from 1 March to the start of the month that is so many later. */
function daysBefore(months: number): number {
  return ((153 * months + 2) / 5) | 0
}

/** The character code of the digit at a place: 1, 10, 100… */
function digit(value: number, place: number): number {
  return ZERO + (((value / place) | 0) % 10)
}

function pair(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 48
  const ones = text.charCodeAt(at + 1) - 48
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : Number.NaN
}
