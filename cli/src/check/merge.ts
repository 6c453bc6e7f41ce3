import type { DataType, SqlKind } from '@quern/core/extend'

/** One database's word on a type. */
export interface Opinion {
  readonly database: string
  readonly type: DataType
  /** Whether it is a table's column that has the type. */
  readonly declared: boolean
}

/** For each kind, those in which some database keeps or works out its values for lack of it. */
const STAND_INS: Partial<Record<SqlKind, readonly SqlKind[]>> = {
  enum: ['text'],
  uuid: ['text'],
  array: ['json', 'text'],
  json: ['text'],
  boolean: ['int', 'bigint'],
  float: ['int', 'bigint'],
  bigint: ['int'],
}

/** The one type that suits every database; `undefined` where there is none, and `null` where none has a word. */
export function mergeTypes(opinions: readonly Opinion[]): DataType | null | undefined {
  const hasInteger = opinions.some(({ type }) => type.kind === 'int' || type.kind === 'bigint')
  const types = opinions.map(({ type, declared }): DataType => {
    if (type.kind === 'varchar') return { kind: 'text' }
    // One database's sum of integers is a whole decimal, and another's is an integer.
    return hasInteger && !declared && type.kind === 'decimal' && type.scale === 0 ? { kind: 'bigint' } : type
  })
  if (types.length <= 1) return types[0] ?? null
  const kinds = types.map(({ kind }) => kind)
  const kind = kinds.find((one) => kinds.every((other) => other === one || STAND_INS[one]?.includes(other)))
  const own = types.filter((type) => type.kind === kind)
  if (kind === 'bigint') {
    const isStored = opinions.some(({ type, declared }) => declared && type.kind === 'bigint')
    return { kind: isStored || !kinds.includes('int') ? 'bigint' : 'int' }
  }
  if (kind === 'enum') return { kind, labels: [...new Set(own.flatMap(({ labels = [] }) => labels))] }
  if (kind === 'decimal') {
    const scale = Math.max(...own.map((type) => type.scale ?? Number.NaN))
    return Number.isNaN(scale) ? { kind } : (own.find((type) => type.scale === scale) as DataType)
  }
  if (kind !== 'array') return kind && { kind }
  const of = mergeTypes(own.map((type) => ({ database: '', type: type.of as DataType, declared: true })))
  return of ? { kind, of } : undefined
}
