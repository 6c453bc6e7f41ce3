import type { Dialect } from '../contract/dialect.js'
import type { Fragment } from '../sql/fragment.js'
import type { KeyValue } from './cursor.js'
import type { Key } from './keyset-order.js'
import type { Position } from './position.js'

type Condition = readonly Fragment[]

/**
 * A run of ordered rows that an index can seek to. No comparison finds NULLs, and an `or … is null` would rule the
 * seek out, so the rows after a position are several such ranges, which are read in turn until the page is full.
 */
export interface Range {
  /** To be ANDed. */
  readonly where: readonly Condition[]
  /** How many of the first keys are NULL in all its rows or in none. */
  readonly settled: number
}

/** With so many rows known to share the first key, a range of their own costs less than passing over them. */
const LONG_TIE = 200

const EVERY_ROW: Range = { where: [], settled: 0 }

/** The keys for going the other way. */
export function reversed(keys: readonly Key[]): Key[] {
  return keys.map((key) => ({ ...key, descending: !key.descending, nullsLast: !key.nullsLast }))
}

/** Whether a key's NULLs are not where the database puts them unasked. */
export function movesNulls({ descending, nullsLast }: Key, { writes }: Dialect): boolean {
  return nullsLast !== (descending !== (writes.nullsSortLast === true))
}

/** The ranges of all rows. Only where NULL sorts last does an index hold its NULLs at either end. */
export function allRanges([first]: readonly Key[], dialect: Dialect): Range[] {
  if (first === undefined || dialect.writes.nullsSortLast || !movesNulls(first, dialect)) return [EVERY_ROW]
  const ranges = [equals(first, null, dialect), is(first, 'is not null')].map((test) => narrowed(EVERY_ROW, test))
  return first.nullsLast ? ranges.reverse() : ranges
}

/** The ranges of the rows that follow a position. `within` holds those that tie with it on the keys so far. */
export function rangesAfter(
  keys: readonly Key[],
  position: Position,
  dialect: Dialect,
  within: Range = EVERY_ROW,
): Range[] {
  const at = within.settled
  const key = keys[at]
  if (key === undefined) return position.inclusive ? [within] : []
  const value = position.keys[at] as KeyValue
  const tied = (): Range[] => rangesAfter(keys, position, dialect, narrowed(within, equals(key, value, dialect)))
  if (value === null) return key.nullsLast ? tied() : [...tied(), narrowed(within, is(key, 'is not null'))]
  const ranges =
    at === 0 && position.ties >= LONG_TIE
      ? [...tied(), narrowed(within, compare(key, beyond(key), value))]
      : [narrowed(within, valuesAfter(keys, position, at))]
  return key.nullsLast ? [...ranges, narrowed(within, equals(key, null, dialect))] : ranges
}

function narrowed({ where, settled }: Range, condition: Condition): Range {
  return { where: [...where, condition], settled: settled + 1 }
}

function equals(key: Key, value: KeyValue, { paging }: Dialect): Condition {
  if (!paging.seeksByRange) return value === null ? is(key, 'is null') : compare(key, '=', value)
  if (value === null) return [{ text: '(' }, ...is(key, 'is null or '), ...is(key, '< null)')]
  return [...compare(key, '>=', value), { text: ' and ' }, ...compare(key, '<=', value)]
}

/** The rows that a cursor at a position leaves behind, less any whose first key is NULL when the position's is not. */
export function upTo(keys: readonly Key[], position: Position): Condition {
  return [{ text: 'not (' }, ...rowsAfter(keys, position, 0), { text: ')' }]
}

/** Whether a row follows the position, by the keys from one on. Past the first key it is never unknown. */
function rowsAfter(keys: readonly Key[], position: Position, at: number): Condition {
  const key = keys[at]
  if (key === undefined) return [{ text: position.inclusive ? '1 = 1' : '1 = 0' }]
  if (position.keys[at] === null) {
    const test = is(key, key.nullsLast ? 'is null and (' : 'is not null or (')
    return [...test, ...rowsAfter(keys, position, at + 1), { text: ')' }]
  }
  const values = valuesAfter(keys, position, at)
  if (key.nullsLast) return [...values, { text: ' or ' }, ...is(key, 'is null')]
  return at === 0 ? values : [...is(key, 'is not null and '), ...values]
}

/** `a >= @a and (a > @a or b < @b)`: it allows mixed directions, and its first term lets an index seek. */
function valuesAfter(keys: readonly Key[], position: Position, at: number): Condition {
  const key = keys[at] as Key
  const value = position.keys[at] as KeyValue
  if (at === keys.length - 1) return compare(key, beyond(key) + (position.inclusive ? '=' : ''), value)
  return [
    ...compare(key, `${beyond(key)}=`, value),
    { text: ' and (' },
    ...compare(key, beyond(key), value),
    { text: ' or (' },
    ...rowsAfter(keys, position, at + 1),
    { text: '))' },
  ]
}

function beyond({ descending }: Key): string {
  return descending ? '<' : '>'
}

function compare({ sql }: Key, operator: string, value: KeyValue): Condition {
  return [...sql, { text: ` ${operator} @quern_key`, params: { quern_key: value } }]
}

function is({ sql }: Key, test: string): Condition {
  return [...sql, { text: ` ${test}` }]
}
