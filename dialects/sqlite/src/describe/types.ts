import type { DataType, SqlKind } from '@quern/core/extend'

const DECLARED = /^\s*([a-z0-9_]*)[^(]*(?:\(\s*(\d+)\s*(?:,\s*(\d{1,4})\s*)?\))?/

/** The names that Quern decodes by, and then SQLite's own rules of affinity. */
const KINDS: readonly (readonly [RegExp, SqlKind])[] = [
  [/^(bool|boolean|bit)\b/, 'boolean'],
  [/^(datetime2?|timestamp(tz)?)\b/, 'timestamp'],
  [/^date\b/, 'date'],
  [/^time\b/, 'time'],
  [/^(dec|decimal|numeric)\b/, 'decimal'],
  [/^jsonb?\b/, 'json'],
  [/^(uuid|guid|uniqueidentifier)\b/, 'uuid'],
  [/big ?int|^int8/, 'bigint'],
  [/\b(tiny|small|medium)?int(eger|\d)?\b/, 'int'],
  [/char|clob|text/, 'text'],
  [/blob|binary|bytea/, 'binary'],
  [/real|floa|doub/, 'float'],
]

/** The type that a declaration stands for. An expression has none. */
export function typeOf(declared: string | null): DataType | null {
  const text = declared?.toLowerCase().trim() ?? ''
  const kind = KINDS.find(([pattern]) => pattern.test(text))?.[1]
  if (kind === undefined) return null
  const [, , size, scale = '0'] = DECLARED.exec(text) ?? []
  if (size === undefined || Number(size) === 0) return { kind }
  if (kind === 'decimal') return { kind, precision: Math.max(Number(size), Number(scale)), scale: Number(scale) }
  return kind === 'text' && text.includes('var') ? { kind: 'varchar', length: Number(size) } : { kind }
}
