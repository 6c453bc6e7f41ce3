import type { BoundValue, ListItem, ParameterSite } from '@quern/core/extend'
import { plainValue, Token, TypedValue, timestampText } from '@quern/core/extend'
import { fitsNumber } from './encode.js'

const DAY_MS = 86_400_000

/** The SQL around a placeholder. */
export function form(site: ParameterSite | undefined): (value: BoundValue) => string {
  // SQLite plans a statement again whenever a bare LIMIT placeholder is bound.
  if (site?.role === 'paging') return () => '+?'
  // A stored or returned decimal keeps its text. So does one in a list, which takes its column's affinity.
  const calculates = site !== undefined && !['assigned', 'selected', 'cast'].includes(site.role)
  const startsDay = site?.role === 'compared' && isInclusiveStart(site)
  const orders = site?.role === 'compared' && isBound(site)
  return (value) => {
    // As text, a `date` column's day sorts before its own midnight. The bare day suits timestamps too.
    if (startsDay && isMidnight(value)) return 'substr(?, 1, 10)'
    if (!(value instanceof TypedValue)) return '?'
    if (value.type.kind === 'float') return 'cast(? as real)'
    // A longer one may equal a text column's. As a bound it must be a number, since text is greater than any.
    const isNumber = calculates && value.type.kind === 'decimal' && (orders || fitsNumber(value.value))
    return isNumber ? 'cast(? as numeric)' : '?'
  }
}

/** A `date` column holds a day with no time, and a timestamp column holds its midnight in full. */
export function storedAs(item: ListItem): ListItem[] | undefined {
  return isMidnight(item) ? [item, timestampText(plainValue(item) as Date, 'A value').slice(0, 10)] : undefined
}

/** Whether an equal value counts with the greater ones: `a >= @x`, `a < @x`, `a between @x and b`, or mirrored. */
function isInclusiveStart(site: ParameterSite): boolean {
  return (
    site.sql.word(site.index - 1) === 'between' ||
    ['>=', '<'].includes(operatorBeside(site, -1)) ||
    ['<=', '>'].includes(operatorBeside(site, 1))
  )
}

/** Whether it stands beside `<`, `<=`, `>` or `>=`. */
function isBound(site: ParameterSite): boolean {
  return /^[<>]=?$/.test(operatorBeside(site, -1)) || /^[<>]=?$/.test(operatorBeside(site, 1))
}

function operatorBeside({ sql, index }: ParameterSite, step: -1 | 1): string {
  const from = index + step
  let to = from
  while (sql.kind(to + step) === Token.Operator) to += step
  return sql.kind(from) === Token.Operator ? sql.slice(Math.min(from, to), Math.max(from, to)) : ''
}

function isMidnight(bound: BoundValue): boolean {
  const value = plainValue(bound)
  return value instanceof Date && value.getTime() % DAY_MS === 0
}
