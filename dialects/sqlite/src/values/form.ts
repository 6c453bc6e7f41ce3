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
  return (value) => {
    // As text, a `date` column's day sorts before its own midnight. The bare day suits timestamps too.
    if (startsDay && isMidnight(value)) return 'substr(?, 1, 10)'
    if (!(value instanceof TypedValue)) return '?'
    if (value.type.kind === 'float') return 'cast(? as real)'
    return calculates && value.type.kind === 'decimal' && fitsNumber(value.value) ? 'cast(? as numeric)' : '?'
  }
}

/** A `date` column holds a day with no time, and a timestamp column holds its midnight in full. */
export function storedAs(item: ListItem): ListItem[] | undefined {
  return isMidnight(item) ? [item, timestampText(plainValue(item) as Date, 'A value').slice(0, 10)] : undefined
}

/** Whether an equal value counts with the greater ones: `a >= @x`, `a < @x`, `a between @x and b`, or mirrored. */
function isInclusiveStart({ sql, index }: ParameterSite): boolean {
  const operator = (from: number, step: number): string => {
    let to = from
    while (sql.kind(to + step) === Token.Operator) to += step
    return sql.kind(from) === Token.Operator ? sql.slice(Math.min(from, to), Math.max(from, to)) : ''
  }
  return (
    sql.word(index - 1) === 'between' ||
    ['>=', '<'].includes(operator(index - 1, -1)) ||
    ['<=', '>'].includes(operator(index + 1, 1))
  )
}

function isMidnight(bound: BoundValue): boolean {
  const value = plainValue(bound)
  return value instanceof Date && value.getTime() % DAY_MS === 0
}
