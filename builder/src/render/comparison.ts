import { TypedValue } from '@quern/core/extend'
import type { Comparison } from '../clauses.js'
import type { Output } from './output.js'

/** Writes one test of `filterBy`. */
export function writeComparison(out: Output, { column, operator, values, textual }: Comparison): void {
  const sql = out.operand(column)
  const search = textual ? out.context.dialect.search : undefined
  const [first] = values
  const add = (text: string, params?: object): void => void out.fragments.push({ text, params })
  if (operator === 'is null' || operator === 'is not null') add(`${sql} ${operator}`)
  else if (operator !== 'in')
    add(`${search?.byCodePoint?.(sql) ?? sql} ${operator} @quern_value`, { quern_value: first })
  else if (search?.equals !== undefined) out.fragments.push(search.equals(sql, values as string[]))
  else if (values.length === 1) add(`${sql} = @quern_value`, { quern_value: first })
  else if (first instanceof TypedValue && first.type.kind === 'decimal') {
    // A list's items get no cast, and so would stay text beside an expression on some databases.
    add(`${sql} in (`)
    for (const [at, value] of values.entries())
      add(at === 0 ? '@quern_value' : ', @quern_value', { quern_value: value })
    add(')')
  } else add(`${sql} in @quern_values`, { quern_values: values })
}
