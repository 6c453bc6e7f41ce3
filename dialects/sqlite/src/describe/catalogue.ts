import { type CatalogueColumn, type CatalogueTable, type Runner, scan } from '@quern/core/extend'
import { typeOf } from './types.js'

/** A bare name is looked for in `temp` first, then in `main`, then in attached databases. */
const FIND = `select l.schema, l.name, l.type from pragma_table_list l join pragma_database_list d on d.name = l.schema
where l.name = @name collate nocase and (@schema is null or l.schema = @schema collate nocase)
order by l.schema <> 'temp', d.seq`

const COLUMNS = `select name, type, "notnull", pk, dflt_value is not null, hidden,
  exists (select 1 from pragma_index_list(@name, @schema) where origin = 'pk')
from pragma_table_xinfo(@name, @schema) order by cid`

const TABLES = `select name from pragma_table_list
where schema = @schema collate nocase and type <> 'shadow' and name not like 'sqlite!_%' escape '!'`

type ColumnRow = readonly [
  string,
  string,
  notNull: number,
  key: number,
  hasDefault: number,
  hidden: number,
  indexed: number,
]

/** Looks a table or view up. */
export async function table(runner: Runner, path: readonly string[]): Promise<CatalogueTable | undefined> {
  const [found] = await rowsOf(runner, FIND, { name: path.at(-1), schema: path.at(-2) ?? null })
  if (found === undefined) return undefined
  const [schema, name, kind] = found as [string, string, string]
  const rows = (await rowsOf(runner, COLUMNS, { name, schema })) as readonly ColumnRow[]
  const columns = rows.map(([column, type, notNull, key, hasDefault, hidden, indexed]): CatalogueColumn => {
    // A key with no index of its own is the row's number. Any other may hold NULL, unless it is declared not to.
    const isRowid = kind === 'table' && key > 0 && indexed === 0
    return {
      name: column,
      type: typeOf(type),
      nullable: kind === 'virtual' || !(notNull === 1 || isRowid),
      key: key > 0,
      filled: hidden > 1 ? 'computed' : isRowid ? 'generated' : hasDefault ? 'default' : undefined,
      hidden: hidden === 1,
    }
  })
  if (kind !== 'view') return { columns }
  const definition = `select sql from ${runner.dialect.quote(schema)}.sqlite_master where type = 'view' and name = @name`
  const sql = scan(String((await rowsOf(runner, definition, { name }))[0]?.[0]), runner.dialect.lexical)
  const select = sql.text.slice(sql.end(sql.findTopLevel(['as'])))
  return { columns, view: { sql: select, schema: schema === 'temp' ? undefined : schema } }
}

/** The names of a database's tables and views. */
export async function tables(runner: Runner, schema = 'main'): Promise<string[]> {
  return (await rowsOf(runner, TABLES, { schema })).map(([name]) => name as string)
}

async function rowsOf(runner: Runner, sql: string, params: object): Promise<readonly (readonly unknown[])[]> {
  return (await runner.run(sql, params)).sets[0]?.rows ?? []
}
