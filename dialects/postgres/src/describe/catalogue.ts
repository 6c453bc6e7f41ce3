import type { CatalogueColumn, CatalogueTable, Runner, SchemaCache } from '@quern/core/extend'
import { typeOf } from './types.js'

/** NOT NULL proves nothing on a foreign table, while it is not validated, or where an heir has dropped it. */
const COLUMNS = `with recursive family(oid) as (
  select pg_catalog.to_regclass(@name::text)::pg_catalog.oid
  union select i.inhrelid from pg_catalog.pg_inherits i join family f on i.inhparent = f.oid)
select c.relkind::text, case when c.relkind in ('v', 'm') then pg_catalog.pg_get_viewdef(c.oid) end,
  pg_catalog.obj_description(c.oid, 'pg_class'),
  a.attname::text, a.atttypid, a.atttypmod,
  exists (select from family f join pg_catalog.pg_class h on h.oid = f.oid
    join pg_catalog.pg_attribute b on b.attrelid = f.oid and b.attname = a.attname
    where not b.attnotnull or h.relkind = 'f')
  or exists (select from pg_catalog.pg_constraint n
    where n.conrelid = c.oid and n.contype = 'n' and not n.convalidated and a.attnum = any (n.conkey)),
  t.typnotnull,
  exists (select from pg_catalog.pg_constraint k
    where k.conrelid = c.oid and k.contype = 'p' and a.attnum = any (k.conkey)),
  case when a.attgenerated <> '' then 'computed'
    when a.attidentity <> '' or pg_catalog.pg_get_expr(d.adbin, d.adrelid) like 'nextval(%' then 'generated'
    when a.atthasdef or t.typdefault is not null then 'default' end,
  pg_catalog.col_description(c.oid, a.attnum)
from pg_catalog.pg_class c
join pg_catalog.pg_attribute a on a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
join pg_catalog.pg_type t on t.oid = a.atttypid
left join pg_catalog.pg_attrdef d on d.adrelid = c.oid and d.adnum = a.attnum
where c.oid = pg_catalog.to_regclass(@name::text)
order by a.attnum`

const TABLES = `select c.relname::text from pg_catalog.pg_class c
join pg_catalog.pg_namespace n on n.oid = c.relnamespace
where n.nspname = coalesce(@schema::text, pg_catalog.current_schema())
  and c.relkind in ('r', 'p', 'f', 'v', 'm') and not c.relispartition
  and not exists (select from pg_catalog.pg_depend d
    where d.classid = 'pg_catalog.pg_class'::pg_catalog.regclass and d.objid = c.oid and d.deptype = 'e')`

type ColumnRow = readonly [
  kind: string,
  definition: string | null,
  tableComment: string | null,
  name: string,
  oid: number,
  modifier: number,
  nullable: boolean,
  typeForbidsNull: boolean,
  key: boolean,
  filled: CatalogueColumn['filled'] | null,
  comment: string | null,
]

/** Looks a table or view up, along the search path if it has no schema. */
export async function table(
  runner: Runner,
  path: readonly string[],
  recall: SchemaCache,
): Promise<CatalogueTable | undefined> {
  const quoted = path.slice(-2).map((part) => runner.dialect.quote(part))
  const rows = ((await runner.run(COLUMNS, { name: quoted.join('.') })).sets[0]?.rows ?? []) as readonly ColumnRow[]
  const [kind, definition, comment] = rows[0] ?? []
  if (kind === undefined) return undefined
  const columns: CatalogueColumn[] = []
  for (const [, , , name, oid, modifier, nullable, typeForbidsNull, key, filled, own] of rows) {
    const type = await typeOf(runner, recall, oid, modifier)
    columns.push({ name, type, nullable, typeForbidsNull, key, filled: filled ?? undefined, comment: own ?? undefined })
  }
  // A materialized view may hold rows from before a column became NOT NULL.
  const view = kind === 'v' ? { sql: definition ?? '' } : kind === 'm' ? { sql: '' } : undefined
  return { columns, view, comment: comment ?? undefined }
}

/** The names of a schema's tables and views. */
export async function tables(runner: Runner, schema: string | undefined): Promise<string[]> {
  const { sets } = await runner.run(TABLES, { schema: schema ?? null })
  return (sets[0]?.rows ?? []).map(([name]) => name as string)
}
