import type { Knex } from 'knex'
import { range, timestampText } from './rows.js'

/** A type of column, with its values. */
export interface ColumnType {
  /** How each server declares it, if it has it. */
  readonly postgres: string
  readonly mysql?: string
  /** The value with this number, in the form that Quern reads it and JSON carries it. */
  value(n: number): unknown
  /** That value as both servers take it. By default itself. */
  stored?(n: number): unknown
  /** Brings what a peer read to the form of `value`, where they differ. */
  alike?(read: never): unknown
}

const instant = (n: number): Date => new Date(Date.UTC(2020, 0, 1) + n * 8_765_432)
const document = (n: number): object => ({ id: n, name: `item ${n}`, size: { h: n / 4, w: n % 90 }, tags: ['a', 'b'] })
const hex = (n: number): string => ((n * 2_654_435_761) >>> 0).toString(16).padStart(8, '0').repeat(4)

/** The types by name. */
export const COLUMN_TYPES: Readonly<Record<string, ColumnType>> = {
  int: { postgres: 'integer', mysql: 'integer', value: (n) => n * 7919 },
  bigint: { postgres: 'bigint', mysql: 'bigint', value: (n) => n * 104_729_000_003, alike: Number },
  float: {
    postgres: 'real',
    mysql: 'float',
    value: (n) => ((n * 37) % 100_000) / 100,
    // mysql2 widens the 32 bits, and so reads 0.37 as 0.3700000047683716.
    alike: (read: number) => Number(read.toPrecision(6)),
  },
  double: { postgres: 'double precision', mysql: 'double', value: (n) => n / 7 },
  decimal: { postgres: 'numeric(12, 2)', mysql: 'decimal(12, 2)', value: (n) => (n * 13.37).toFixed(2) },
  boolean: { postgres: 'boolean', mysql: 'boolean', value: (n) => n % 3 === 0, alike: Boolean },
  text: { postgres: 'text', mysql: 'varchar(80)', value: (n) => `${n % 5 === 0 ? 'café' : 'harbour'} number ${n}` },
  date: {
    postgres: 'date',
    mysql: 'date',
    value: (n) => instant(n).toISOString().slice(0, 10),
    alike: (read: string) => read.slice(0, 10),
  },
  time: { postgres: 'time', mysql: 'time', value: (n) => instant(n).toISOString().slice(11, 19) },
  timestamp: {
    postgres: 'timestamp(3)',
    mysql: 'datetime(3)',
    value: instant,
    stored: (n) => timestampText(instant(n)),
  },
  json: {
    postgres: 'jsonb',
    mysql: 'json',
    value: document,
    stored: (n) => JSON.stringify(document(n)),
    alike: (read: unknown) => (typeof read === 'string' ? JSON.parse(read) : read),
  },
  binary: {
    postgres: 'bytea',
    mysql: 'varbinary(16)',
    value: (n) => Buffer.from(hex(n), 'hex').toJSON(),
    stored: (n) => Buffer.from(hex(n), 'hex'),
  },
  uuid: { postgres: 'uuid', value: (n) => hex(n).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') },
  'int-array': { postgres: 'integer[]', value: (n) => range(n, 5) },
  'text-array': { postgres: 'text[]', value: (n) => ['oak', `number ${n}`, 'a "quoted" word', `t${n % 9}`] },
}

/** Makes a table with a key, and a column `c0`, `c1`… of each type. Row `id` holds the values numbered from `id`. */
export async function createTypedTable(
  referee: Knex,
  name: string,
  columns: readonly (readonly [declaration: string, type: ColumnType])[],
  rows: number,
): Promise<void> {
  const declared = columns.map(([declaration], index) => `c${index} ${declaration}`)
  await referee.raw(`create table ?? (id integer primary key, ${declared.join(', ')})`, [name])
  const row = (id: number): object => ({
    id,
    ...Object.fromEntries(
      columns.map(([, type], index) => [`c${index}`, (type.stored ?? type.value)(id + index * rows)]),
    ),
  })
  await referee.batchInsert(name, range(1, rows).map(row), 500)
}
