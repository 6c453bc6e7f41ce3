import type { DataType, Runner, SchemaCache, SqlKind } from '@quern/core/extend'

const KINDS: Readonly<Record<string, SqlKind>> = {
  bool: 'boolean',
  bytea: 'binary',
  int2: 'int',
  int4: 'int',
  oid: 'int',
  int8: 'bigint',
  float4: 'float',
  float8: 'float',
  json: 'json',
  jsonb: 'json',
  date: 'date',
  time: 'time',
  timestamp: 'timestamp',
  timestamptz: 'timestamp',
  uuid: 'uuid',
}
/** A modifier counts the header of a value too. */
const HEADER = 4

const TYPE = `select t.typname::text, t.typbasetype, t.typtypmod,
  case when t.typinput = 'pg_catalog.array_in'::pg_catalog.regproc then t.typelem end,
  array(select e.enumlabel::text from pg_catalog.pg_enum e where e.enumtypid = t.oid order by e.enumsortorder)
from pg_catalog.pg_type t where t.oid = @oid::pg_catalog.oid`

type TypeRow = readonly [name: string, base: number, modifier: number, item: number | null, labels: string[]]

/** The type with an OID and a modifier. One that has no kind of its own is read as its text. */
export async function typeOf(runner: Runner, recall: SchemaCache, oid: number, modifier: number): Promise<DataType> {
  const row = await recall(`type ${oid}`, async () => (await runner.run(TYPE, { oid: String(oid) })).sets[0]?.rows[0])
  if (row === undefined) return { kind: 'text' }
  const [name, base, baseModifier, item, labels] = row as TypeRow
  if (base !== 0) return await typeOf(runner, recall, base, Math.max(baseModifier, modifier))
  if (item !== null) return { kind: 'array', of: await typeOf(runner, recall, item, modifier) }
  if (labels.length > 0) return { kind: 'enum', labels }
  if (name === 'numeric') return decimalOf(modifier - HEADER)
  if (name === 'varchar' && modifier > HEADER) return { kind: 'varchar', length: modifier - HEADER }
  if (name === 'bit' && modifier === 1) return { kind: 'boolean' }
  return { kind: Object.hasOwn(KINDS, name) ? (KINDS[name] as SqlKind) : 'text' }
}

/** The scale is the low 11 bits, with a sign. It may be negative, or more than the precision. */
function decimalOf(bits: number): DataType {
  if (bits < 0) return { kind: 'decimal' }
  const [precision, scale] = [bits >> 16, ((bits & 0x7ff) ^ 1024) - 1024]
  return { kind: 'decimal', precision: Math.max(precision, scale, precision - scale), scale: Math.max(scale, 0) }
}
