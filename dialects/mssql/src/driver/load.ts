import type { BulkLoad, Command, TypedValue } from '@quern/core/extend'
import type { Metadata } from '../rows/columns.js'
import { typeNameOf } from '../rows/columns.js'
import { quote } from '../sql/quote.js'
import { columnOf, encode, typeOf } from '../values/encode.js'
import { parameters } from '../values/parameters.js'
import { wireTypeOf } from '../values/sql-types.js'
import { selectFromJson } from '../values/table.js'
import type { ReplyToken } from './driver-api.js'

const NULLABLE = 0x01
const IDENTITY = 0x10
const MAX = 0xffff
const TEXT = /^n?(var)?char$/

/** The stored types that take each sent type in a bulk load. */
const TAKEN_BY: Readonly<Record<string, RegExp>> = {
  bit: /^bit$/,
  int: /int$/,
  bigint: /int$/,
  float: /^(float|real)$/,
  uniqueidentifier: /^uniqueidentifier$/,
  date: /^date$/,
  time: /^time$/,
  datetime2: /datetime/,
  varbinary: /^(var)?binary$/,
  varchar: TEXT,
  nvarchar: /^(n?(var)?char|decimal|numeric|(small)?money)$/,
}

/** By default a bulk load skips constraints and triggers. */
export const BULK_OPTIONS = { checkConstraints: true, fireTriggers: true } as const

/** One column as a bulk load declares it. */
export interface BulkColumn {
  readonly name: string
  readonly declaration: string
  readonly nullable: boolean
}

/** The table that a load goes to, as the reply to `describeTarget` shows it. */
export class Target {
  /** The loaded columns, in the load's order. */
  columns: readonly Metadata[] = []
  /** The columns known to have no default. None are known of a view, a synonym or a temporary table. */
  readonly withoutDefault = new Set<unknown>()

  take(token: ReplyToken): void {
    if (token.name === 'COLMETADATA' && this.columns.length === 0) this.columns = token.columns
    else if (token.name === 'ROW' || token.name === 'NBCROW') this.withoutDefault.add(token.columns[0]?.value)
  }
}

/** The request whose reply a `Target` reads. */
export function describeTarget(load: BulkLoad): Command {
  const sql =
    `select top (0) ${columnList(load)} from ${load.table}; select name from sys.columns ` +
    `where object_id = object_id(${parameters.placeholder(1)}, 'U') and default_object_id = 0`
  return { sql, values: [load.table], types: [typeOf(load.table)], mode: 'once', writes: false }
}

/**
 * The columns of a bulk load, which must agree with the `stored` ones on NULL and on `max`. `undefined` where the
 * rows need a plain INSERT, to be stored as they are, converted, or refused in plain words.
 */
export function bulkColumns({ columns, rows }: BulkLoad, stored: Target): BulkColumn[] | undefined {
  const declared: BulkColumn[] = []
  for (const [index, { name, type }] of columns.entries()) {
    const target = stored.columns[index]
    // The driver does not escape a column's name, and a bulk load would overwrite an identity unasked.
    if (target === undefined || name.includes(']') || target.flags & IDENTITY) return undefined
    const values = columnOf(rows, index)
    const sent = wireTypeOf(type, values)
    const [base = ''] = sent.split('(')
    const nullable = (target.flags & NULLABLE) !== 0
    const unlimited = target.dataLength === MAX
    if (!TAKEN_BY[base]?.test(typeNameOf(target))) return undefined
    // A bulk load stores the column's default in place of a NULL.
    if (values.includes(null) && !(nullable && stored.withoutDefault.has(name))) return undefined
    if (!unlimited && sent.endsWith('(max)')) return undefined
    declared.push({ name, declaration: unlimited ? `${base}(max)` : sent, nullable })
  }
  return declared
}

/** The same rows as one INSERT, which may give an identity column its values. */
export function plainInsert(load: BulkLoad, stored: Target): Command {
  const values: unknown[] = []
  const types: string[] = []
  const select = selectFromJson(load.columns, load.rows, {
    bind(value: TypedValue): string {
      types.push(typeOf(value))
      return parameters.placeholder(values.push(encode(value, 'A row')))
    },
  })
  // The setting ends with the call of sp_executesql, even if the INSERT fails.
  const allow = stored.columns.some(({ flags }) => flags & IDENTITY) ? `set identity_insert ${load.table} on; ` : ''
  return {
    sql: `${allow}insert into ${load.table} (${columnList(load)}) ${select}`,
    values,
    types,
    mode: 'once',
    writes: true,
  }
}

function columnList({ columns }: BulkLoad): string {
  return columns.map(({ name }) => quote(name)).join(', ')
}
