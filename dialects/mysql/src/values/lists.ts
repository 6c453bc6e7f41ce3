import type { Binder, ListItem, SqlType, TupleList, ValueList } from '@quern/core/extend'
import { bindItems, fitsInt64, plainValue, TableValue, TypedValue } from '@quern/core/extend'
import { Holds, ROWS } from '../sql/table-sites.js'
import { decimalType } from './sql-types.js'
import { table } from './table.js'

/**
 * A longer list is not kept prepared, since each placeholder costs the server memory. If it holds only integers it
 * goes as one JSON value instead; other types keep their placeholders, which suit any column.
 */
const LONGEST_PREPARED_LIST = 2048

/** `[NOT] IN (…)`. */
export function list({ negated, items, packed }: ValueList, binder: Binder): string {
  const keyword = negated ? 'not in' : 'in'
  if (items.length === 0) return `${keyword} (select 0 from dual where false)`
  if (items.length > LONGEST_PREPARED_LIST && items.every(Number.isSafeInteger)) {
    const json = binder.bind(JSON.stringify(items))
    return `${keyword} (select ${Holds.integers} from json_table(${json}, '$[*]' columns (${Holds.integers} bigint path '$')) as ${ROWS})`
  }
  if (packed)
    return `${keyword} (${select(
      items.map((item) => [item]),
      binder,
    )})`
  if (items.length > LONGEST_PREPARED_LIST) binder.unprepared()
  return `${keyword} ${bindItems(items, binder)}`
}

/** `(a, b) [NOT] IN (…)`. */
export function tuples({ negated, items, packed, columns }: TupleList, binder: Binder): string {
  const test = `(${columns.map((column) => column()).join(', ')}) ${negated ? 'not in' : 'in'}`
  if (packed) return `${test} (${select(items, binder)})`
  if (items.length * columns.length > LONGEST_PREPARED_LIST) binder.unprepared()
  return `${test} (${items.map((row) => bindItems(row, binder)).join(', ')})`
}

/** A SELECT of the rows, which travel as one value. */
function select(items: readonly (readonly ListItem[])[], binder: Binder): string {
  const columns = (items[0] ?? []).map((_item, at) => ({ name: `c${at}`, type: commonType(items, at) }))
  const rows = items.map((row) => row.map(plainValue))
  return `select * from ${table(new TableValue(columns, rows), binder)} as quern_list`
}

/** The type that holds every item of a column exactly. */
function commonType(items: readonly (readonly ListItem[])[], at: number): SqlType {
  const kinds = new Set<string>()
  const exact: string[] = []
  for (const row of items) {
    const item = row[at] as ListItem
    const value = plainValue(item)
    if (value === null) continue
    const isDecimal = item instanceof TypedValue && item.type.kind === 'decimal'
    if (isDecimal || typeof value === 'bigint' || Number.isSafeInteger(value)) exact.push(String(value))
    if (isDecimal) kinds.add('decimal')
    else if (typeof value === 'number') kinds.add(Number.isSafeInteger(value) ? 'int' : 'float')
    else if (typeof value === 'bigint') kinds.add(fitsInt64(value) ? 'int' : 'decimal')
    else if (typeof value === 'boolean') kinds.add('int')
    else kinds.add(value instanceof Date ? 'timestamp' : value instanceof Uint8Array ? 'binary' : 'text')
  }
  const kind = (['text', 'binary', 'timestamp', 'float', 'decimal'] as const).find((one) => kinds.has(one)) ?? 'int'
  return kind === 'decimal' ? decimalType(exact) : { kind }
}
