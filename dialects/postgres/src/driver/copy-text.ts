import type { BulkLoad, CanonicalValue } from '@quern/core/extend'
import { withoutNul } from '../values/encode.js'
import { valueText } from '../values/literals.js'

const PIECE_LENGTH = 12_000
// biome-ignore lint/suspicious/noControlCharactersInRegex: NUL is looked for in the same pass, to be refused.
const SPECIAL = /[\\\t\n\r\x00]/
const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' }

/** A load's rows in COPY's text format, a piece at a time. */
export function* copyText({ columns, rows }: BulkLoad): Generator<string> {
  const labels = columns.map(({ name }) => `Column ${JSON.stringify(name)}`)
  const last = labels.length - 1
  let data = ''
  for (const row of rows) {
    for (let at = 0; at <= last; at++) {
      data += cell(row[at] as CanonicalValue, labels[at] as string)
      data += at === last ? '\n' : '\t'
    }
    if (data.length < PIECE_LENGTH) continue
    yield data
    data = ''
  }
  if (data !== '') yield data
}

function cell(value: CanonicalValue, label: string): string {
  if (value === null) return '\\N'
  if (typeof value === 'boolean') return value ? '1' : '0'
  if (typeof value === 'number' || value instanceof Date) return valueText(value, label)
  const text = typeof value === 'string' ? value : valueText(value, label)
  return SPECIAL.test(text) ? withoutNul(text, label).replace(/[\\\t\n\r]/g, (found) => ESCAPES[found] as string) : text
}
