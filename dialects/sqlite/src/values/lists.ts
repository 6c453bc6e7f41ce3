import type { Binder, ListItem, TupleList, ValueList } from '@quern/core/extend'
import { bindItems, plainValue, toJsonItem } from '@quern/core/extend'
import { encode } from './encode.js'
import { exactFloat, isLongFloat, readFloat } from './floats.js'

/** `[NOT] IN (…)`. */
export function list({ label, negated, items, packed }: ValueList, binder: Binder): string {
  const keyword = negated ? 'not in' : 'in'
  if (!packed) return `${keyword} ${bindItems(items, binder)}`
  const numbers = items.every(Number.isSafeInteger)
  const json = binder.bind(numbers ? JSON.stringify(items) : `[${items.map((item) => pack(item, label)).join(',')}]`)
  // The plus takes away the affinity of json_each's column, so that the operand's applies, as it does to a list.
  const value = !numbers && items.some(isBinary) ? "iif(type = 'array', unhex(value ->> 0), value)" : '+value'
  const exact = !numbers && items.some(isFloat) ? readFloat('$', value) : value
  return `${keyword} (select ${exact} from json_each(${json}))`
}

/** `(a, b) [NOT] IN (…)`. */
export function tuples({ label, negated, items, packed, columns }: TupleList, binder: Binder): string {
  const test = `(${columns.map((column) => column()).join(', ')}) ${negated ? 'not in' : 'in'}`
  if (!packed) {
    const rows = items.map((row) => bindItems(row, binder))
    // With bare VALUES no index would be used.
    return `${test} (select * from (values ${rows.join(', ')}))`
  }
  const json = binder.bind(`[${items.map((row) => `[${row.map((item) => pack(item, label))}]`).join(',')}]`)
  const values = columns.map((_column, at) =>
    items.some((row) => isBinary(row[at] as ListItem))
      ? `iif(json_type(value, '$[${at}]') = 'array', unhex(value ->> '$[${at}][0]'), value ->> ${at})`
      : `value ->> ${at}`,
  )
  const exact = values.map((value, at) =>
    items.some((row) => isFloat(row[at] as ListItem)) ? readFloat(`$[${at}]`, value) : value,
  )
  return `${test} (select ${exact.join(', ')} from json_each(${json}))`
}

/** An item as JSON. Binary is an array that holds its hex, which tells it from text. */
function pack(item: ListItem, label: string): string {
  if (isFloat(item)) return exactFloat(plainValue(item) as number)
  if (typeof item === 'number') return String(item)
  const json = toJsonItem(encode(item, label) as ListItem)
  return isBinary(item) ? `[${json}]` : json
}

function isBinary(item: ListItem): boolean {
  return plainValue(item) instanceof Uint8Array
}

function isFloat(item: ListItem): boolean {
  return isLongFloat(plainValue(item))
}
