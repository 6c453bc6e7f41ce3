import type { CatalogueColumn, CatalogueTable, Runner } from '@quern/core/extend'
import { typeOf } from './types.js'

const COLUMNS = `select o.type, c.name, coalesce(type_name(c.system_type_id), type_name(c.user_type_id)),
  c.max_length, c.precision, c.scale, c.is_nullable,
  cast(case when exists (select 1 from sys.indexes i
    join sys.index_columns k on k.object_id = i.object_id and k.index_id = i.index_id
    where i.object_id = c.object_id and i.is_primary_key = 1 and k.column_id = c.column_id) then 1 else 0 end as bit),
  case when c.is_computed = 1 or c.generated_always_type <> 0 or type_name(c.system_type_id) = 'timestamp' then 'computed'
    when c.is_identity = 1 then 'generated' when c.default_object_id <> 0 then 'default' end,
  c.is_hidden
from sys.objects o join sys.columns c on c.object_id = o.object_id
where o.object_id = object_id(@name) order by c.column_id`

const TABLES = `select name from sys.objects
where type in ('U', 'V') and is_ms_shipped = 0 and schema_name(schema_id) = coalesce(@schema, schema_name())`

type ColumnRow = readonly [
  kind: string,
  name: string,
  type: string,
  bytes: number,
  precision: number,
  scale: number,
  nullable: boolean,
  key: boolean,
  filled: CatalogueColumn['filled'] | null,
  hidden: boolean,
]

/** Looks a table or view of the current database up. A view's definition is not needed: the server follows it. */
export async function table(runner: Runner, path: readonly string[]): Promise<CatalogueTable | undefined> {
  if (path.length > 2) return undefined
  const { sets } = await runner.run(COLUMNS, { name: path.map((part) => runner.dialect.quote(part)).join('.') })
  const rows = (sets[0]?.rows ?? []) as readonly ColumnRow[]
  const columns = rows.map(
    ([, name, type, bytes, precision, scale, nullable, key, filled, hidden]): CatalogueColumn => {
      const length = bytes < 0 ? 'max' : type === 'nvarchar' ? bytes / 2 : bytes
      const size = type.endsWith('varchar') ? length : `${precision},${scale}`
      return { name, type: typeOf(`${type}(${size})`), nullable, key, filled: filled ?? undefined, hidden }
    },
  )
  return rows[0] && { columns, view: rows[0][0].trim() === 'V' ? { sql: '' } : undefined }
}

/** The names of a schema's tables and views. */
export async function tables(runner: Runner, schema: string | undefined): Promise<string[]> {
  const { sets } = await runner.run(TABLES, { schema: schema ?? null })
  return (sets[0]?.rows ?? []).map(([name]) => name as string)
}
