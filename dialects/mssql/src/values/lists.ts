import {
  type Binder,
  bindItems,
  type CanonicalValue,
  type ListItem,
  plainDecimal,
  plainValue,
  QuernError,
  type SqlKind,
  type SqlType,
  type TupleList,
  type ValueList,
} from '@quern/core/extend'
import { typeOfItem } from './sql-types.js'
import { selectFromJson } from './table.js'

/** Of all types varchar yields most readily to the operand's. A bare NULL is an int, which clashes with dates. */
const NO_VALUES = 'select cast(null as varchar(1)) where 1 = 0'
const NUMBERS: ReadonlySet<SqlKind> = new Set(['boolean', 'int', 'bigint', 'float', 'decimal'])
const UNMIXED: ReadonlySet<SqlKind> = new Set(['timestamp', 'binary'])

/** `[NOT] IN (…)`. */
export function list({ label, negated, items, packed }: ValueList, binder: Binder): string {
  const keyword = negated ? 'not in' : 'in'
  if (items.length === 0) return `${keyword} (${NO_VALUES})`
  if (!packed) return `${keyword} ${bindItems(items, binder)}`
  const rows = items.map((item) => [item])
  return `${keyword} (${selectItems(rows, label, binder)})`
}

/** What `(a, b) [NOT] IN (…)` means, NULLs included, for a server that has no row values. */
export function tuples({ label, negated, items, packed, columns }: TupleList, binder: Binder): string {
  // Placeholders are numbered, so an operand's text can stand many times.
  const operands = columns.map((column) => `(${column().trim()})`)
  const all = (test: (operand: string, index: number) => string): string => operands.map(test).join(' and ')
  const not = negated ? 'not ' : ''
  if (!packed) {
    const tests = items.map((row) => `(${all((operand, index) => `${operand} = ${binder.bind(row[index] ?? null)}`)})`)
    return `${not}(${tests.join(' or ')})`
  }
  const anyRow = `exists (select 1 from (${selectItems(items, label, binder)}) as quern_list where`
  const matches = `${anyRow} ${all((operand, index) => `${operand} = ${itemColumn(index)}`)})`
  const mayMatch = `${anyRow} ${all((operand, index) => `(${operand} = ${itemColumn(index)} or ${operand} is null or ${itemColumn(index)} is null)`)})`
  const hasNulls = items.some((row) => row.some((item) => plainValue(item) === null))
  const guard = hasNulls ? '' : `(${operands.map((operand) => `${operand} is null`).join(' or ')}) and `
  // EXISTS is never unknown, as IN is where a NULL hides the answer; `1 = null` puts that back.
  return `${not}(${matches} or (1 = null and ${guard}${mayMatch}))`
}

function itemColumn(index: number): string {
  return `quern_item${index + 1}`
}

function selectItems(items: readonly (readonly ListItem[])[], label: string, binder: Binder): string {
  const columns = (items[0] ?? []).map((_, index) => ({
    name: itemColumn(index),
    type: commonType(items, index, label),
  }))
  const rows = items.map((row) => columns.map(({ type }, index) => convert(plainValue(row[index] ?? null), type)))
  return selectFromJson(columns, rows, binder)
}

/** The one type that holds every item of a column unchanged. */
function commonType(items: readonly (readonly ListItem[])[], index: number, label: string): SqlType {
  const kinds = new Set<SqlKind>()
  let narrow = true
  for (const row of items) {
    const item = row[index] ?? null
    if (item === null) continue
    const type = typeOfItem(item)
    kinds.add(type.kind)
    narrow &&= type.narrow === true
  }
  const all = [...kinds]
  if (all.length <= 1) return { kind: all[0] ?? 'text', narrow }
  if (all.some((kind) => UNMIXED.has(kind))) {
    const message = `${label} mixes Dates or binary data with other values. A list this long must hold one sort.`
    throw new QuernError('INVALID_PARAMETER', message)
  }
  if (!all.every((kind) => NUMBERS.has(kind))) return { kind: 'text' }
  if (kinds.has('decimal') || (kinds.has('float') && kinds.has('bigint'))) return { kind: 'decimal' }
  return { kind: kinds.has('float') ? 'float' : 'bigint' }
}

function convert(value: CanonicalValue, { kind }: SqlType): CanonicalValue {
  if (value === null || (kind !== 'decimal' && kind !== 'text')) return value
  const text = String(typeof value === 'boolean' ? Number(value) : value)
  return kind === 'decimal' ? (plainDecimal(text) as string) : text
}
