import type { DataType, SqlKind } from '@quern/core/extend'
import { literal } from './text.js'

/** Stands in for a precision that is not known. It does not limit what is read. */
const PRECISION = 38

const READ: Partial<Record<SqlKind, string>> = {
  int: 'number',
  bigint: 'bigint',
  float: 'number',
  boolean: 'boolean',
  timestamp: 'Date',
  json: 'unknown',
  binary: 'Buffer',
}
const GIVEN: Partial<Record<SqlKind, string>> = {
  ...READ,
  bigint: 'number | bigint',
  decimal: 'string | number',
  date: 'string | Date',
  binary: 'Uint8Array',
}

/** The call of `column` for a type. No database keeps NULL out of an array. */
export function columnCall({ kind, precision, scale, length, labels = [], of }: DataType): string {
  if (kind === 'array') return `column.array(${columnCall(of as DataType)}.nullable())`
  if (kind === 'enum') return `column.enum([${labels.map(literal).join(', ')}])`
  if (kind === 'varchar') return `column.varchar(${length})`
  if (kind === 'decimal' && scale !== undefined)
    return `column.decimal(${precision ?? Math.max(PRECISION, scale)}, ${scale})`
  return `column.${kind}()`
}

/** The TypeScript type of a value that is read, or of one that is given. */
export function typeText(type: DataType, nullable: boolean, given = false): string {
  let text = (given ? GIVEN : READ)[type.kind] ?? 'string'
  if (type.kind === 'enum') text = type.labels?.map(literal).join(' | ') ?? text
  if (type.kind === 'array') text = `${given ? 'readonly ' : ''}(${typeText(type.of as DataType, true, given)})[]`
  return nullable && text !== 'unknown' ? `${text} | null` : text
}
