import { type BoundValue, fitsInt64, type ParameterSite, type ScannedSql, Token, TypedValue } from '@quern/core/extend'
import { plain } from './encode.js'
import { fitType, typeName } from './sql-types.js'

/** Functions that take any type, and so give an untyped argument none. */
const TAKES_ANY =
  /^(concat|concat_ws|format|jsonb?_build_(object|array)|to_jsonb?|jsonb?_agg|jsonb?_object_agg|array_agg|row|count|pg_typeof|num_(non)?nulls|quote_(literal|nullable))$/
const TAKES_ANY_ARRAY =
  /^(unnest|cardinality|array_(length|lower|upper|ndims|dims|to_string|to_json)|generate_subscripts)$/
const FEEDS_COLUMNS = /^(insert|update|merge|union|intersect|except)$/
/** The scale says that it is an integer, so that it comes back as one. */
const HUGE_INTEGER = '?::numeric(1000,0)'

/** What a parameter's place leaves open about its type. */
interface Place {
  /** Its neighbour gives it a type. */
  readonly compared: boolean
  readonly equated: boolean
  readonly selected: boolean
  /** It goes straight to the caller. A float that met a decimal or bigint column instead would round it. */
  readonly returned: boolean
  /** The type of the JSON member that it is equated with, as in `doc ->> 'on' = @x`. */
  readonly member: 'text' | 'jsonb' | undefined
  /** Nothing gives it a type. */
  readonly alone: boolean
  readonly needsArrayType: boolean
  /** It stands in `any(…)` or `all(…)`. */
  readonly searched: boolean
  /** It stands before an operator, which cannot be chosen without its type. */
  readonly leftOperand: boolean
}

/**
 * The cast that a placeholder needs. A value is left untyped where the server can infer its type, so that a string
 * can meet a uuid, enum or date column and a Date one with or without a zone. Elsewhere it gets a literal's type.
 */
export function form(site: ParameterSite | undefined): (value: BoundValue) => string {
  if (site === undefined || site.role === 'assigned' || site.role === 'cast' || site.role === 'paging') {
    return (value) => (isBinary(value) ? '?::bytea' : '?')
  }
  if (site.role === 'tested') return (value) => (isBinary(value) ? '?::bytea' : '?::text')
  const { role, owner, sql, index } = site
  const place: Place = {
    compared: role === 'equated' || role === 'compared',
    equated: role === 'equated',
    selected: role === 'selected',
    returned: role === 'selected' && !sql.derive(feedsColumns),
    member: role === 'equated' ? memberBefore(sql, index) : undefined,
    alone: role === 'argument' && TAKES_ANY.test(owner),
    needsArrayType:
      role === 'selected' || (role === 'argument' && (TAKES_ANY.test(owner) || TAKES_ANY_ARRAY.test(owner))),
    searched: role === 'argument' && ['any', 'all', 'some'].includes(owner),
    leftOperand: role === 'other' && sql.kind(index + 1) === Token.Operator && sql.kind(index - 1) !== Token.Operator,
  }
  return (value) => (value instanceof TypedValue ? typedForm(value, place) : valueForm(value, place))
}

/** Whether what a statement selects may be stored, or share a column with other rows. */
function feedsColumns(sql: ScannedSql): boolean {
  for (let index = 0; index < sql.count; index++) if (FEEDS_COLUMNS.test(sql.word(index))) return true
  return false
}

function memberBefore(sql: ScannedSql, index: number): Place['member'] {
  let key = index - 1
  while (sql.kind(key) === Token.Operator) key--
  if (key === index - 1) return undefined
  if (sql.kind(key) === Token.Close) key--
  const operator = sql.slice(key - 3, key - 1)
  return /[-#]>>$/.test(operator) ? 'text' : /[-#]>$/.test(operator) ? 'jsonb' : undefined
}

function valueForm(value: BoundValue, place: Place): string {
  if (typeof value === 'string' || value === null) return place.alone ? '?::text' : '?'
  if (place.member !== undefined) {
    // A boolean travels as 1 or 0, which is not how JSON spells it.
    if (typeof value === 'boolean') return place.member === 'text' ? '?::boolean::text' : 'to_jsonb(?::boolean)'
    if (typeof value === 'number' || typeof value === 'bigint') return '?'
  }
  if (typeof value === 'number') {
    if (value === (value | 0)) return place.equated ? '?' : '?::int4'
    if (Number.isSafeInteger(value)) return '?::int8'
    return place.returned ? '?::float8' : '?::numeric'
  }
  if (typeof value === 'bigint') return fitsInt64(value) ? '?::int8' : HUGE_INTEGER
  if (value instanceof Uint8Array) return '?::bytea'
  if (Array.isArray(value) && place.searched) return `?${listCast(value)}`
  if (Array.isArray(value)) return place.needsArrayType ? `?::${itemType(value.flat(Infinity))}[]` : '?'
  if (place.compared) return '?'
  return typeof value === 'boolean' ? '?::boolean' : '?::timestamptz'
}

function typedForm({ type, value }: TypedValue, place: Place): string {
  const cast = (): string => `?::${typeName(fitType(type, [value]))}`
  switch (type.kind) {
    case 'int':
    case 'bigint':
      return value === null ? cast() : valueForm(value, place)
    case 'float':
    case 'decimal':
    case 'binary':
      return cast()
    case 'text':
    case 'varchar':
    case 'enum':
      return place.alone ? '?::text' : '?'
    case 'json':
      // Untyped, it suits functions and columns of both json and jsonb.
      return place.selected || place.alone || place.leftOperand ? '?::jsonb' : '?'
    case 'array':
      return place.needsArrayType || place.leftOperand ? cast() : '?'
    default:
      return place.compared ? '?' : cast()
  }
}

/** The cast for an array that a value is looked for in: none, unless its items might not fit that value's type. */
export function listCast(items: readonly BoundValue[]): string {
  const type = itemType(items)
  return ['bigint', 'numeric', 'double precision', 'bytea'].includes(type) ? `::${type}[]` : ''
}

/** The narrowest type that holds all the items. Text where one is a string, or none says. */
function itemType(items: readonly BoundValue[]): string {
  let type = ''
  for (const item of items) {
    if (item === null) continue
    const own = typeOfItem(item)
    if (own === 'text') return own
    if (type === '' || own === 'numeric' || (own === 'bigint' && type === 'integer')) type = own
  }
  return type || 'text'
}

function typeOfItem(item: NonNullable<BoundValue>): string {
  if (typeof item === 'number')
    return item === (item | 0) ? 'integer' : Number.isSafeInteger(item) ? 'bigint' : 'numeric'
  if (typeof item === 'bigint') return fitsInt64(item) ? 'bigint' : 'numeric'
  if (item instanceof TypedValue) return typeName(fitType(item.type, [item.value]))
  if (item instanceof Date) return 'timestamptz'
  return typeof item === 'boolean' ? 'boolean' : item instanceof Uint8Array ? 'bytea' : 'text'
}

function isBinary(value: BoundValue): boolean {
  return typeof value === 'object' && !Array.isArray(value) && plain(value) instanceof Uint8Array
}
