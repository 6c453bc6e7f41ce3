import type { CanonicalValue, SqlKind, SqlType } from '@quern/core/extend'
import { fitsInt64 } from '@quern/core/extend'

const NAMES: Readonly<Record<Exclude<SqlKind, 'array'>, string>> = {
  int: 'integer',
  bigint: 'bigint',
  float: 'double precision',
  decimal: 'numeric',
  text: 'text',
  varchar: 'text',
  enum: 'text',
  boolean: 'boolean',
  date: 'date',
  time: 'time',
  timestamp: 'timestamptz',
  json: 'jsonb',
  binary: 'bytea',
  uuid: 'uuid',
}

/** A portable type as a cast spells it. It has no length or scale, since a cast to one would cut the value. */
export function typeName(type: SqlType): string {
  return type.kind === 'array' ? `${typeName(type.of ?? { kind: 'text' })}[]` : NAMES[type.kind]
}

/**
 * The type, widened if an integer among the values is too large for it. It is not wide from the start because
 * most functions, and date arithmetic, take only `integer`.
 */
export function fitType(type: SqlType, values: readonly CanonicalValue[]): SqlType {
  if (type.of !== undefined) return { ...type, of: fitType(type.of, values.flat()) }
  if (type.kind === 'int' && values.some((value) => typeof value === 'number' && value !== (value | 0))) {
    return { kind: 'bigint' }
  }
  const beyond = (value: CanonicalValue): boolean => typeof value === 'bigint' && !fitsInt64(value)
  return type.kind === 'bigint' && values.some(beyond) ? { kind: 'decimal' } : type
}
