import { QuernError } from '@quern/core'
import { describeValue, listNames } from '@quern/core/extend'
import { type Allowed, keysOf, lookUp } from './user-text.js'

/** A value as a query string or a JSON body has it. */
export type Given = string | number | bigint | boolean | Date

/** A request's values that are not blank, by key and then by operator. */
export type FilterFields = Map<string, Map<string, Given[]>>

const MOST_VALUES = 1000
const DEEPEST = 4
const BRACKETED = /^([^[\]]*)((?:\[[^[\]]*\])+)$/
/** `genre[]` and `genre[0]` are items of a list. */
const LIST_ITEM = /^\d*$/

/** Reads `price[gte]=5`, `{ 'price[gte]': '5' }` and `{ price: { gte: 5 } }` alike. Refuses an unknown key. */
export function filterFields(input: unknown, allowed: Allowed<unknown>): FilterFields {
  const fields: FilterFields = new Map()
  const counts = new Map<string, number>()

  const add = (key: string, path: readonly string[], value: unknown, depth: number): void => {
    const [operator = 'eq', ...extra] = path.filter((step) => !LIST_ITEM.test(step))
    if (extra.length > 0 || depth > DEEPEST)
      throw wrongFilter(key, 'is nested too deeply. Write it as key[operator]=value')
    if (typeof value === 'object' && value !== null && !(value instanceof Date)) {
      if (!isData(value)) throw wrongFilter(key, `is ${describeValue(value)}, not a value`)
      const entries = value instanceof Set ? Object.entries([...value]) : Object.entries(value)
      for (const [step, inner] of entries) add(key, [...path, step], inner, depth + 1)
      return
    }
    if (typeof value === 'function' || typeof value === 'symbol') {
      throw wrongFilter(key, `is ${describeValue(value)}, not a value`)
    }
    const operators = fields.get(key) ?? new Map<string, Given[]>()
    const values = operators.get(operator) ?? []
    fields.set(key, operators.set(operator, values))
    if (value === undefined || value === null || (typeof value === 'string' && value.trim() === '')) return
    const count = (counts.get(key) ?? 0) + 1
    if (count > MOST_VALUES) throw wrongFilter(key, `has more than ${MOST_VALUES} values`)
    counts.set(key, count)
    values.push(value as Given)
  }

  for (const [name, value] of entriesOf(input)) {
    const [, key = name, brackets] = (lookUp(allowed, name) === undefined && BRACKETED.exec(name)) || []
    if (lookUp(allowed, key) === undefined) {
      const message = `Cannot filter by ${listNames([key])}. The filter keys are ${listNames(keysOf(allowed))}.`
      throw new QuernError('INVALID_INPUT', message)
    }
    add(key, brackets?.slice(1, -1).split('][') ?? [], value, 0)
  }
  return fields
}

/** The error for what an end user gave for a key. */
export function wrongFilter(key: string, why: string): QuernError {
  return new QuernError('INVALID_INPUT', `The filter ${listNames([key])} ${why}.`)
}

function entriesOf(input: unknown): Iterable<[string, unknown]> {
  if (input === undefined || input === null) return []
  if (input instanceof URLSearchParams || input instanceof Map) return input
  if (typeof input === 'object' && !Array.isArray(input) && isData(input)) return Object.entries(input)
  throw new QuernError(
    'INVALID_INPUT',
    `The filters must be an object or URLSearchParams, not ${describeValue(input)}.`,
  )
}

/** A promise or a URL has no members of its own, and would pass for no filter at all. */
function isData(value: object): boolean {
  return Array.isArray(value) || value instanceof Set || Object.prototype.toString.call(value) === '[object Object]'
}
