import type { DataType, SqlKind } from '@quern/core/extend'
import type { Finding, Place } from './findings.js'
import type { Unit } from './unit.js'

/** A comment such as `-- @column total decimal(10,2) not null`. What it leaves out is left to the databases. */
export interface Annotation {
  readonly of: 'param' | 'column'
  readonly name: string
  /** `null` for `unknown`. */
  readonly type: DataType | null | undefined
  readonly nullable: boolean | undefined
  readonly place: Place
}

const COMMENT = /--[^\S\n]*@(param|column)\b(.*)/g
const PARTS = /^\s+(?:"([^"]+)"|@?(\S+))\s*(.*?)\s*(\bnot\s+null|\bnull)?\s*$/i
const KIND = /^(int|bigint|float|decimal|text|varchar|boolean|date|time|timestamp|json|binary|uuid)$/
const ALIASES = new Map([
  ['integer', 'int'],
  ['numeric', 'decimal'],
  ['bool', 'boolean'],
  ['datetime', 'timestamp'],
  ['timestamptz', 'timestamp'],
  ['jsonb', 'json'],
])

/** The annotations in all of a statement's files. One that cannot be read is a finding. */
export function annotationsOf({ versions }: Unit, findings: Finding[]): Annotation[] {
  const annotations: Annotation[] = []
  for (const { sql, placeOf } of versions.values()) {
    for (const { 1: of, 2: rest = '', index } of sql.matchAll(COMMENT)) {
      const [, quoted, bare, written = '', nulls] = PARTS.exec(rest) ?? []
      const type = written.toLowerCase() === 'unknown' ? null : typeOf(written)
      const [name, place] = [quoted ?? bare, placeOf(index)]
      if (name === undefined || (type === undefined && (written !== '' || nulls === undefined))) {
        const message = `Write "-- @${of} NAME TYPE", with "null" or "not null" if need be. A TYPE is a kind of column, such as int, text, decimal(10,2), enum('a','b') or int[].`
        findings.push({ ...place, severity: 'error', message })
        continue
      }
      annotations.push({
        of: of as Annotation['of'],
        name,
        type,
        nullable: nulls ? /^null/i.test(nulls) : undefined,
        place,
      })
    }
  }
  return annotations
}

function typeOf(written: string): DataType | undefined {
  if (written.endsWith('[]')) {
    const of = typeOf(written.slice(0, -2))
    return of && { kind: 'array', of }
  }
  if (/^enum\s*\(.*\)$/i.test(written)) {
    const labels = [...written.matchAll(/'((?:[^']|'')*)'/g)].map(([, label = '']) => label.replaceAll("''", "'"))
    return labels.length === 0 ? undefined : { kind: 'enum', labels }
  }
  const [, word = '', size, scale] =
    /^(\w+)\s*(?:\(\s*([1-9]\d{0,8})\s*(?:,\s*(\d+)\s*)?\))?$/.exec(written.toLowerCase()) ?? []
  const kind = (ALIASES.get(word) ?? word) as SqlKind
  if (!KIND.test(kind)) return undefined
  if (kind !== 'decimal' || size === undefined) return { kind: kind === 'varchar' ? 'text' : kind }
  return Number(scale ?? 0) > Number(size) ? undefined : { kind, precision: Number(size), scale: Number(scale ?? 0) }
}
