import type { Binder, ListItem, TupleList, ValueList } from '@quern/core/extend'
import { bindItems } from '@quern/core/extend'
import { listCast } from './form.js'

/** A plan made without the values searches a list item by item; one made for them hashes it. */
const LONGEST_PREPARED_LIST = 100

/** `[NOT] IN (…)`, or its like over one array. */
export function list({ negated, items, packed }: ValueList, binder: Binder): string {
  if (packed || items.length === 0 || !items.every(needsNoCast)) {
    return `${negated ? '<> all' : '= any'}(${bindArray(items, binder)})`
  }
  return `${negated ? 'not in' : 'in'} ${bindItems(items, binder)}`
}

/** `(a, b) [NOT] IN (…)`, over an array for each column. */
export function tuples({ negated, items, columns }: TupleList, binder: Binder): string {
  const arrays: string[] = []
  // These tests follow from the last one. They are there to give each array its column's type, which `unnest` cannot.
  const tests = columns.map((column, at) => {
    const operand = column()
    const values = items.map((row) => row[at] as ListItem)
    arrays.push(bindArray(values, binder))
    return `(${operand}) = any(${arrays[at]})`
  })
  const row = columns.map((column) => column()).join(', ')
  const test = `${tests.join(' and ')} and (${row}) in (select * from unnest(${arrays.join(', ')}))`
  return negated ? `(not (${test}))` : `(${test})`
}

function needsNoCast(item: ListItem): boolean {
  return typeof item === 'string' || (typeof item === 'number' && item === (item | 0))
}

function bindArray(items: readonly ListItem[], binder: Binder): string {
  if (items.length > LONGEST_PREPARED_LIST) binder.unprepared()
  return binder.bind(items) + listCast(items)
}
