import { QuernError } from '@quern/core'
import { COLUMN_TYPE, type ColumnType, listNames, type SqlKind, type TypedColumn } from '@quern/core/extend'
import { isSql, type Sql } from '../by-dialect.js'
import { type Comparison, type Condition, unless } from '../clauses.js'
import { filterFields, type Given, wrongFilter } from './filter-fields.js'
import { ANY_DECIMAL, BOOLEAN, type Place, READERS, type ValueReader, whyNot } from './filter-values.js'
import { type Allowed, LONGEST_INPUT, lookUp } from './user-text.js'

/** What one key of `filterBy` tests. */
export interface FilterKey {
  readonly sql: Sql
  /** A `column`, which says how its values are read. */
  readonly as: TypedColumn
}

/** The filter keys that an end user may give. */
export type FilterKeys = Allowed<FilterKey>

const BOUNDS = { lt: '<', lte: '<=', gt: '>', gte: '>=' } as const
const UNORDERED = ['eq', 'ne', 'null']
const ORDERED = ['eq', 'ne', ...Object.keys(BOUNDS), 'null']
const TEXTUAL = [...ORDERED, 'contains', 'startsWith']
const NOTHING: Condition = { join: 'OR', items: [] }

/** A condition for each key that a request gives a value for. */
export function filterConditions(input: unknown, allowed: FilterKeys): Condition[] {
  if (typeof allowed !== 'object' || allowed === null) throw wrongKey('Each filter key')
  const conditions: Condition[] = []
  for (const [key, operators] of filterFields(input, allowed)) {
    const filter = new Filter(key, lookUp(allowed, key) as FilterKey)
    const items = [...operators].flatMap(([operator, values]) => filter.conditions(operator, values))
    if (items.length > 0) conditions.push({ join: 'AND', items, key })
  }
  return conditions
}

class Filter {
  readonly #key: string
  readonly #column: Sql
  readonly #type: ColumnType
  readonly #textual: boolean

  constructor(key: string, definition: FilterKey) {
    const type = definition?.as?.[COLUMN_TYPE]
    if (type === undefined || !isSql(definition.sql)) throw wrongKey(`The filter key ${listNames([key])}`)
    this.#key = key
    this.#column = definition.sql
    this.#type = type
    this.#textual = operatorsOf(type.sqlType.kind) === TEXTUAL
  }

  conditions(operator: string, values: readonly Given[]): Condition[] {
    const { kind, scale } = this.#type.sqlType
    const operators = operatorsOf(kind)
    if (!operators.includes(operator) && (values.length > 0 || operator !== 'eq')) {
      throw wrongFilter(
        this.#key,
        `has no operator ${listNames([operator])}. Its operators are ${listNames(operators)}`,
      )
    }
    if (values.length === 0) return []
    const reader = kind === 'decimal' && scale === undefined ? ANY_DECIMAL : (READERS[kind] as ValueReader)
    const places = values.map((value) => this.#read(value, operator === 'null' ? BOOLEAN : reader))
    if (operator === 'eq') return [this.#anyOf(places)]
    // A database may take a UUID that its type cannot hold for NULL, which leaves the test neither true nor false.
    if (operator === 'ne' && kind === 'uuid') return [{ not: this.#anyOf(places), orUnknown: true }]
    if (operator === 'ne') return [unless(this.#anyOf(places), this.#column)]
    return places.map((place) => {
      if (Object.hasOwn(BOUNDS, operator)) return this.#bound(BOUNDS[operator as keyof typeof BOUNDS], place)
      const { at } = place as { readonly at: unknown }
      if (operator === 'null') return this.#test(at ? 'is null' : 'is not null')
      return { columns: [this.#column], word: String(at).normalize(), atStart: operator === 'startsWith' }
    })
  }

  #read(value: Given, reader: ValueReader): Place {
    const text = value instanceof Date ? (value.toJSON() ?? '') : String(value)
    // JSON has already rounded such a number, so it might name another row.
    const rounded = typeof value === 'number' && this.#type.sqlType.kind === 'bigint' && isRounded(value)
    if (rounded) throw wrongFilter(this.#key, 'has a number too long to be exact. Give it as text')
    const place = text.length > LONGEST_INPUT ? undefined : reader.read(text, this.#type)
    if (place !== undefined) return place
    throw wrongFilter(this.#key, `takes ${reader === READERS.enum ? whyNot(text, this.#type) : reader.expects}`)
  }

  #anyOf(places: readonly Place[]): Condition {
    const values = places.flatMap((place) => ('at' in place ? [place.at] : []))
    const items = values.length === 0 ? [] : [this.#test('in', ...new Set(values))]
    for (const day of places) {
      if ('from' in day) items.push({ join: 'AND', items: [this.#bound('>=', day), this.#bound('<=', day)] })
    }
    return { join: 'OR', items }
  }

  #bound(operator: '<' | '<=' | '>' | '>=', place: Place): Condition {
    const below = operator === '<' || operator === '<='
    if ('at' in place) return this.#test(operator, place.at)
    if ('above' in place) return this.#test(below ? '<=' : '>', place.above)
    if ('beyond' in place) return below === (place.beyond === 'greatest') ? this.#test('is not null') : NOTHING
    if (operator === '<' || operator === '>=') return this.#test(operator, place.from)
    if (place.until === undefined) return this.#bound(operator, { beyond: 'greatest' })
    return this.#test(below ? '<' : '>=', place.until)
  }

  #test(operator: Comparison['operator'], ...values: unknown[]): Condition {
    return { column: this.#column, operator, values, textual: this.#textual }
  }
}

/** An enum and a UUID have no bounds, since databases order them in ways of their own. */
function operatorsOf(kind: SqlKind): readonly string[] {
  if (kind === 'text' || kind === 'varchar') return TEXTUAL
  if (kind === 'enum' || kind === 'uuid') return UNORDERED
  return READERS[kind] === undefined ? ['null'] : ORDERED
}

function isRounded(value: number): boolean {
  return Math.abs(value) > Number.MAX_SAFE_INTEGER && Math.abs(value) <= 2 ** 64
}

function wrongKey(subject: string): QuernError {
  return new QuernError(
    'CONFIG',
    `${subject} needs its SQL and a column, such as { sql: 'al.price', as: column.int() }.`,
  )
}
