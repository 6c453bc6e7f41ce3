import type { Naming } from '../contract/column-type.js'
import type { Dialect } from '../contract/dialect.js'
import type { ListItem } from '../contract/parameter-syntax.js'
import { TypedValue } from '../contract/values.js'
import { describeValue } from '../errors/describe-value.js'
import { QuernError } from '../errors/quern-error.js'
import { bindable, checkLength, isScalar, unbindable } from './bindable.js'
import { param, Wrapped } from './param.js'
import type { Slot } from './slots.js'

/** A checked IN list. Its items are arrays of `width` values where the operand is a tuple. */
export interface CheckedList {
  /** It may be the caller's own array. */
  items: readonly (ListItem | ListItem[])[]
  readonly width: number
  packed: boolean
}

/** Few lengths mean few prepared statements; the steps shrink where padding would start to cost. */
const LENGTHS = [1, 4, 16, 64, 256, 512, 1024, 2048]
const LONG_STEP = 2048

/** The items of an array, a `Set` or a `param.varchar` of several strings; `undefined` for any other value. */
export function itemsOf(value: unknown): readonly unknown[] | undefined {
  if (Array.isArray(value)) return value
  if (value instanceof Set) return [...value]
  if (!(value instanceof Wrapped) || value.wrapping.kind !== 'varchar') return undefined
  return itemsOf(value.wrapping.value)?.map((item) => param.varchar(item as string))
}

/** Checks the value of a list slot. `single` lets one value stand for a list of one. */
export function checkList(
  slot: Slot,
  value: unknown,
  single: boolean,
  dialect: Dialect,
  naming: Naming | undefined,
): CheckedList {
  const { label } = slot
  const width = slot.list?.columns?.length ?? 1
  const given = itemsOf(value) ?? (single ? [width > 1 && value === null ? Array(width).fill(null) : value] : undefined)
  if (given === undefined) {
    const message = `${label} follows IN, so it must be an array or a Set; it is ${describeValue(value)}.`
    throw new QuernError('INVALID_PARAMETER', message)
  }
  checkLength(given.length, label)
  if (width === 1 && allScalar(given)) return { items: inEveryForm(given, dialect), width, packed: false }
  const check = (item: unknown, index: number): ListItem => {
    if (isScalar(item)) return item
    const bound = item instanceof Wrapped ? bindable(item, `${label}[${index}]`, dialect, naming) : item
    if (bound instanceof TypedValue) return bound
    throw unbindable(item, `${label}[${index}]`)
  }
  const items = new Array<ListItem | ListItem[]>(given.length)
  for (let index = 0; index < given.length; index++) {
    const item = given[index]
    if (width === 1) items[index] = check(item, index)
    else if (Array.isArray(item) && item.length === width) items[index] = Array.from(item, (part) => check(part, index))
    else throw new QuernError('INVALID_PARAMETER', `${label}[${index}] must be an array of ${width} values.`)
  }
  return { items: inEveryForm(items, dialect), width, packed: false }
}

/** The items, with each one that may be stored in several forms given in all of them. */
function inEveryForm(items: CheckedList['items'], { parameters }: Dialect): CheckedList['items'] {
  if (parameters.storedAs === undefined || items.every((item) => typeof item !== 'object')) return items
  const forms = (item: ListItem): readonly ListItem[] => parameters.storedAs?.(item) ?? [item]
  const tuples = (row: readonly ListItem[]): ListItem[][] =>
    row.reduce<ListItem[][]>((heads, item) => heads.flatMap((head) => forms(item).map((form) => [...head, form])), [[]])
  return items.flatMap((item): CheckedList['items'] => (Array.isArray(item) ? tuples(item) : forms(item)))
}

/** Packs the lists that do not fit in `room` placeholders, the longest first, and pads the others. */
export function fitLists(lists: readonly CheckedList[], room: number, maxListed: number): void {
  const cost = (list: CheckedList): number => (list.packed ? list.width : paddedLength(list, maxListed) * list.width)
  let total = 0
  for (const list of lists) {
    list.packed = list.items.length * list.width > maxListed
    total += cost(list)
  }
  if (total > room) {
    for (const list of lists.toSorted((a, b) => cost(b) - cost(a))) {
      if (total <= room) break
      total -= cost(list) - list.width
      list.packed = true
    }
  }
  for (const list of lists) {
    const length = list.packed ? 0 : paddedLength(list, maxListed)
    if (length <= list.items.length) continue
    const items = list.items.slice()
    list.items = items
    // Never with NULL, which would empty a NOT IN.
    while (items.length < length) items.push(items[items.length - 1] as ListItem)
  }
}

/** Not `every`, which passes over an array's holes. */
function allScalar(items: readonly unknown[]): items is readonly ListItem[] {
  for (let index = 0; index < items.length; index++) if (!isScalar(items[index])) return false
  return true
}

function paddedLength({ items, width }: CheckedList, maxListed: number): number {
  if (items.length === 0) return 0
  const length = LENGTHS.find((step) => step >= items.length) ?? Math.ceil(items.length / LONG_STEP) * LONG_STEP
  return Math.min(length, Math.floor(maxListed / width))
}
