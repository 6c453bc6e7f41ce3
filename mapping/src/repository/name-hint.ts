import { QuernError } from '@quern/core'
import type { Table } from './table.js'

/** Where `camelCase` cannot know whether a column's name has an underscore: `addressLine1`. */
const BEFORE_DIGIT = /(?<=\p{L})(?=\p{N})/gu
const SAYS_MISSING = /\b(no (such )?column|unknown column|invalid column|does not exist)\b/i

/** The columns whose names were guessed and could have been another, with that other name. */
export function doubtfulNames({ naming, fields }: Table): [field: Table['fields'][number], other: string][] {
  return fields
    .filter(({ name, column }) => naming !== undefined && name === undefined && column.name.search(BEFORE_DIGIT) !== -1)
    .map((field) => [field, field.column.name.replace(BEFORE_DIGIT, '_')])
}

/** Adds the likely remedy to the database's error for such a column. */
export function withNameHint(error: unknown, table: Table): unknown {
  if (!(error instanceof QuernError) || error.code !== 'DATABASE' || !SAYS_MISSING.test(error.message)) return error
  const words = error.message.split(/[^\p{L}\p{N}_$]+/u)
  for (const [{ column, label }, other] of doubtfulNames(table)) {
    if (!words.includes(column.name)) continue
    error.message += `${error.message.endsWith('.') ? '' : '.'} If the column of ${label} is ${other}, give it .name('${other}').`
  }
  return error
}
