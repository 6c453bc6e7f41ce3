import type { Command } from '@quern/core/extend'
import {
  arrayToJson,
  type BoundValue,
  type CanonicalValue,
  fitsInt64,
  type ListItem,
  plainValue,
  QuernError,
  type SqlType,
  scan,
  TableValue,
  Token,
  timestampText,
  toBuffer,
} from '@quern/core/extend'
import { lexical } from '../sql/lexical.js'
import { quote } from '../sql/quote.js'
import { typeOfItem, wireTypeOf } from './sql-types.js'

const LONGEST_NAME = 128

/** A table-valued parameter, ready for the driver. */
export interface EncodedTable {
  readonly schema: string | undefined
  readonly name: string
  /** Each column's type on the wire. */
  readonly types: readonly string[]
  readonly rows: readonly (readonly unknown[])[]
}

/** A command whose `extra` maps each output parameter's placeholder to its value. */
export interface OutputCommand extends Command {
  /** The indexes of the values that are output parameters. */
  readonly outputs?: ReadonlySet<number>
}

/** A value as the connection takes it. Dates and times stay text. */
export function encode(value: BoundValue, label: string): unknown {
  if (!(value instanceof TableValue))
    return encodeAs(typeOfItem(value as ListItem), plainValue(value as ListItem), label)
  const table: EncodedTable = {
    ...parseTypeName(value.typeName, label),
    types: value.columns.map(({ type }, index) => wireTypeOf(type, columnOf(value.rows, index))),
    rows: encodeRows(value, label),
  }
  return table
}

/** A parameter's type as `sp_executesql` is told it. */
export function typeOf(value: BoundValue): string {
  if (!(value instanceof TableValue)) return wireTypeOf(typeOfItem(value as ListItem), [plainValue(value as ListItem)])
  const { schema, name } = parseTypeName(value.typeName, 'A table')
  return `${schema === undefined ? '' : `${quote(schema)}.`}${quote(name)} readonly`
}

/** Rows as the connection takes them. */
export function encodeRows({ columns, rows }: Pick<TableValue, 'columns' | 'rows'>, label: string): unknown[][] {
  return rows.map((row) => columns.map(({ type }, index) => encodeAs(type, row[index] ?? null, label)))
}

/** One column of some rows. */
export function columnOf<T>(rows: readonly (readonly T[])[], index: number): T[] {
  return rows.map((row) => row[index] as T)
}

function encodeAs(type: SqlType, value: CanonicalValue, label: string): unknown {
  if (value === null) return null
  if (type.kind === 'decimal') return String(value)
  if (value instanceof Uint8Array) return toBuffer(value)
  // This refuses a year that the server has no room for.
  if (value instanceof Date) timestampText(value, label)
  else if (type.kind === 'bigint' && !fitsInt64(value as bigint)) {
    throw new QuernError('INVALID_PARAMETER', `${label} holds an integer beyond 64 bits. Use a decimal column.`)
  } else if (type.kind === 'time' && !/^([01]\d|2[0-3]):/.test(value as string)) {
    throw new QuernError('INVALID_PARAMETER', `${label} holds a time outside 00:00:00 to 23:59:59.9999999.`)
  }
  return Array.isArray(value) ? arrayToJson(value, type.of) : value
}

function parseTypeName(written: unknown, label: string): Pick<EncodedTable, 'schema' | 'name'> {
  const sql = scan(typeof written === 'string' ? written : '', lexical)
  const isName = (index: number): boolean =>
    (sql.kind(index) === Token.Word || sql.kind(index) === Token.Quoted) && sql.name(index).length <= LONGEST_NAME
  if (sql.count === 1 && isName(0)) return { schema: undefined, name: sql.name(0) }
  if (sql.count === 3 && isName(0) && sql.kind(1) === Token.Dot && isName(2)) {
    return { schema: sql.name(0), name: sql.name(2) }
  }
  const message = `${label}: "type" must name a table type, as in IdList, dbo.IdList or [my schema].[Id list].`
  throw new QuernError('INVALID_PARAMETER', message)
}
