import {
  type CanonicalValue,
  fitsInt64,
  type ListItem,
  plainValue,
  QuernError,
  type SqlKind,
  type SqlType,
  TypedValue,
} from '@quern/core/extend'

const LONGEST_NVARCHAR = 4000
const LONGEST_BYTES = 8000
const MOST_DIGITS = 38
/** A few precisions mean a few plans. Always taking 38 would make the server cut a product's scale to 6. */
const PRECISIONS = [18, 28, MOST_DIGITS]

const FIXED: Partial<Record<SqlKind, string>> = {
  float: 'float',
  boolean: 'bit',
  date: 'date',
  time: 'time(7)',
  timestamp: 'datetime2(7)',
  uuid: 'uniqueidentifier',
}

const TYPES = {
  text: { kind: 'text' },
  int: { kind: 'int' },
  bigint: { kind: 'bigint' },
  float: { kind: 'float' },
  decimal: { kind: 'decimal' },
  boolean: { kind: 'boolean' },
  timestamp: { kind: 'timestamp' },
  binary: { kind: 'binary' },
} as const

/** The portable type that a value is sent as. */
export function typeOfItem(item: ListItem): SqlType {
  const value = plainValue(item)
  if (typeof value === 'bigint' && !fitsInt64(value)) return TYPES.decimal
  if (item instanceof TypedValue) return item.type
  if (typeof item === 'number') return Number.isSafeInteger(item) ? TYPES.int : TYPES.float
  if (typeof item === 'bigint') return TYPES.bigint
  if (typeof item === 'boolean') return TYPES.boolean
  if (item instanceof Date) return TYPES.timestamp
  return item instanceof Uint8Array ? TYPES.binary : TYPES.text
}

/**
 * The T-SQL type that holds all these values whole. Lengths come in two sizes, so that a statement's plan does not
 * depend on them.
 */
export function declarationOf(type: SqlType, values: readonly CanonicalValue[]): string {
  switch (type.kind) {
    case 'int':
      return values.every((value) => value === null || ((value as number) | 0) === value) ? 'int' : 'bigint'
    case 'bigint':
      return 'bigint'
    case 'decimal':
      return decimalOf(type, values)
    case 'binary':
      return sized('varbinary', LONGEST_BYTES, values, (value: Uint8Array) => value.length)
    case 'array':
      return 'nvarchar(max)'
    default:
      // No code page takes more bytes than UTF-8 does.
      if (type.narrow) return sized('varchar', LONGEST_BYTES, values, (value: string) => Buffer.byteLength(value))
      return FIXED[type.kind] ?? sized('nvarchar', LONGEST_NVARCHAR, values, (value: string) => value.length)
  }
}

/** The type that the values travel in. The driver takes decimals through a double, so they go as text. */
export function wireTypeOf(type: SqlType, values: readonly CanonicalValue[]): string {
  return type.kind === 'decimal' ? `nvarchar(${LONGEST_NVARCHAR})` : declarationOf(type, values)
}

function sized(name: string, most: number, values: readonly CanonicalValue[], size: (value: never) => number): string {
  return `${name}(${values.some((value) => value !== null && size(value as never) > most) ? 'max' : most})`
}

function decimalOf(type: SqlType, values: readonly CanonicalValue[]): string {
  let scale = 0
  let whole = 0
  for (const value of values) {
    if (value === null) continue
    const [before = '', after = ''] = String(value).replace(/^-?0?/, '').split('.')
    whole = Math.max(whole, before.length)
    scale = Math.max(scale, after.length)
  }
  const declared = type.scale ?? 0
  if (whole + declared <= MOST_DIGITS) scale = Math.max(scale, declared)
  const precision = PRECISIONS.find((digits) => digits >= whole + scale)
  if (precision !== undefined) return `decimal(${precision}, ${scale})`
  const message = `A number needs ${whole + scale} digits, and SQL Server holds ${MOST_DIGITS}. Round it, or send it as text.`
  throw new QuernError('INVALID_PARAMETER', message)
}
