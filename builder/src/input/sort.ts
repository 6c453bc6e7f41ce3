import { QuernError } from '@quern/core'
import { listNames } from '@quern/core/extend'
import { isSql, type Sql } from '../by-dialect.js'
import type { Clause } from '../clauses.js'
import { type Allowed, keysOf, lookUp, userText } from './user-text.js'

/** The sort keys that an end user may give, and the SQL for each. */
export type SortKeys = Allowed<Sql>

/** The orderings for an end user's `'-price,name'`. */
export function sortClauses(input: unknown, allowed: SortKeys): Clause[] {
  // A repeated query parameter arrives as an array.
  const text = userText(
    Array.isArray(input) && input.every((item) => typeof item === 'string') ? input.join() : input,
    'sort',
  )
  const clauses: Clause[] = []
  // `split` is slow on a string that was just put together, and one key is the usual case.
  for (const entry of text.includes(',') ? text.split(',') : [text]) {
    const signed = entry.trim()
    if (signed === '') continue
    const reversed = signed.startsWith('-')
    const key = reversed || signed.startsWith('+') ? signed.slice(1) : signed
    const sql = lookUp(allowed, key)
    if (!isSql(sql)) {
      const keys = keysOf(allowed)
      throw new QuernError('INVALID_INPUT', `Cannot sort by ${listNames([key])}. The sort keys are ${listNames(keys)}.`)
    }
    clauses.push({ kind: 'orderby', text: sql, reversed })
  }
  return clauses
}
