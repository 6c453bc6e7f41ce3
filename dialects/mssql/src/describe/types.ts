import type { DataType, SqlKind } from '@quern/core/extend'

const KINDS: readonly (readonly [RegExp, SqlKind])[] = [
  [/^(tiny|small)?int$/, 'int'],
  [/^bigint$/, 'bigint'],
  [/^bit$/, 'boolean'],
  [/^(float|real)$/, 'float'],
  [/^date$/, 'date'],
  [/^time$/, 'time'],
  [/datetime/, 'timestamp'],
  [/^uniqueidentifier$/, 'uuid'],
  [/binary$|^(image|timestamp|rowversion|hierarchyid|geography|geometry)$/, 'binary'],
  [/char$|text$|^(xml|sysname|json)$/, 'text'],
]

/** The type of a declaration such as `decimal(10,2)`. A `sql_variant` has none. */
export function typeOf(declared: unknown): DataType | null {
  const [, name = '', size, scale = '0'] = /^(\w+)(?:\((\d+)(?:,\s*(\d+))?\))?/.exec(String(declared)) ?? []
  if (name === 'decimal' || name === 'numeric') {
    return { kind: 'decimal', precision: Number(size ?? 18), scale: Number(scale) }
  }
  if (name.endsWith('money')) return { kind: 'decimal', precision: 19, scale: 4 }
  if (name.endsWith('varchar') && size !== undefined) return { kind: 'varchar', length: Number(size) }
  const kind = KINDS.find(([pattern]) => pattern.test(name))?.[1]
  return kind === undefined ? null : { kind }
}
