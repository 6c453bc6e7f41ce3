import { describeValue } from '../errors/describe-value.js'
import { QuernError } from '../errors/quern-error.js'
import { unreadable } from '../errors/unreadable.js'
import { plainDecimal } from './numbers.js'

/** The fewest digits of an integer that a number could change. */
const LONG = 16
const INTEGER = /^-?\d{16,}$/

/** Parses JSON text. An integer that a `number` would change becomes a `bigint`. Throws `MAPPING`. */
export function parseJson(text: string, column: string): unknown {
  try {
    const value: unknown = JSON.parse(text)
    return hasLongDigits(text) ? parseExactly(text, value) : value
  } catch (cause) {
    throw unreadable(column, 'it does not hold valid JSON', cause)
  }
}

/** A value as JSON text, with a `bigint` as its digits. What JSON would silently change is `INVALID_PARAMETER`. */
export function toJsonText(value: unknown, label: string): string {
  const refuse = (what: string, cause?: unknown): QuernError =>
    new QuernError('INVALID_PARAMETER', `${label} cannot be written as JSON: it holds ${what}.`, { cause })
  let marker: string | undefined
  const replace = (_key: string, item: unknown): unknown => {
    if (typeof item === 'bigint') {
      marker ??= newMarker()
      return marker + item
    }
    const lost =
      typeof item === 'number' ? !Number.isFinite(item) : typeof item === 'function' || typeof item === 'symbol'
    if (lost || item instanceof Map || item instanceof Set) throw refuse(describeValue(item))
    return item
  }
  let text: string | undefined
  try {
    text = JSON.stringify(value, replace)
  } catch (error) {
    throw error instanceof QuernError ? error : refuse('a cycle, or something else with no JSON form', error)
  }
  if (text === undefined) throw refuse('undefined')
  return marker === undefined ? text : text.replace(new RegExp(`"${marker}(-?\\d+)"`, 'g'), '$1')
}

/** It looks at each run's last place first, and so passes over most of the text. */
function hasLongDigits(text: string): boolean {
  for (let last = LONG - 1; last < text.length; ) {
    let at = last
    while (at > last - LONG && (text.charCodeAt(at) ^ 48) < 10) at--
    if (at === last - LONG) return true
    last = at + LONG
  }
  return false
}

/** `JSON.parse` shows no number's source text, so long integers pass through it as marked strings. */
function parseExactly(text: string, parsed: unknown): unknown {
  const marker = newMarker()
  let marked = ''
  let copied = 0
  const token = /"|-?\d[\d.eE+-]*/g
  for (let match = token.exec(text); match !== null; match = token.exec(text)) {
    const found = match[0]
    if (found === '"') {
      let at = token.lastIndex
      while (text[at] !== '"') at += text[at] === '\\' ? 2 : 1
      token.lastIndex = at + 1
    } else if (INTEGER.test(found) && plainDecimal(Number(found)) !== found) {
      marked += `${text.slice(copied, match.index)}"${marker}${found}"`
      copied = token.lastIndex
    }
  }
  if (copied === 0) return parsed
  return JSON.parse(marked + text.slice(copied), (_key, item: unknown) =>
    typeof item === 'string' && item.startsWith(marker) ? BigInt(item.slice(marker.length)) : item,
  )
}

function newMarker(): string {
  return `bigint_${Math.random().toString(36).slice(2)}${Math.random().toString(36).slice(2)}_`
}
