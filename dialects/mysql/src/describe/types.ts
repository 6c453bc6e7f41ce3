import type { DataType, SqlKind } from '@quern/core/extend'
import type { Field } from '../rows/columns.js'

const KINDS: readonly (readonly [RegExp, SqlKind])[] = [
  [/^((tiny|small|medium)?int|year)$/, 'int'],
  [/^bigint$/, 'bigint'],
  [/^(float|double)$/, 'float'],
  [/^(datetime|timestamp)$/, 'timestamp'],
  [/^date$/, 'date'],
  [/^time$/, 'time'],
  [/^json$/, 'json'],
  [/^uuid$/, 'uuid'],
  [/blob$|binary$|^bit$|geom|point|linestring|polygon|^vector$/, 'binary'],
]
const LABEL = /'((?:[^']|'')*)'/gs
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', 0: '\0' }
const MOST_SCALE = 38

/** The type of a result's column. */
export function typeOfField({ type, length, scale }: Field): DataType | null {
  if (type === 'null') return null
  return type === 'decimal' ? { kind: type, scale: scale > MOST_SCALE ? undefined : scale } : named(type, length)
}

/** The type of a declaration such as `decimal(10,2) unsigned`. */
export function typeOf(declared: string): DataType {
  const [, name = '', size, scale = '0'] = /^(\w+)(?:\((\d+)(?:,(\d+))?\))?/.exec(declared) ?? []
  if (name === 'decimal') return { kind: name, precision: Number(size), scale: Number(scale) }
  if (name === 'varchar' && Number(size) > 0) return { kind: name, length: Number(size) }
  if (name !== 'enum') return named(name, Number(size))
  const labels = [...declared.matchAll(LABEL)].map(([, label = '']) =>
    label.replaceAll("''", "'").replace(/\\(.)/gs, (_all, letter: string) => ESCAPES[letter] ?? letter),
  )
  return { kind: 'enum', labels }
}

function named(name: string, length: number): DataType {
  if ((name === 'tinyint' || name === 'bit') && length === 1) return { kind: 'boolean' }
  return { kind: KINDS.find(([pattern]) => pattern.test(name))?.[1] ?? 'text' }
}
