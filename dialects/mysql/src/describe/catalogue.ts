import {
  type CatalogueColumn,
  type CatalogueTable,
  type DescribingRunner,
  QuernError,
  type Runner,
} from '@quern/core/extend'
import type { Prepared } from '../driver/describe.js'
import { typeOf } from './types.js'

const FIND = `select t.table_type, t.table_comment,
  (select v.view_definition from information_schema.views v
    where v.table_schema = coalesce(@schema, database()) and v.table_name = @name)
from information_schema.tables t where t.table_schema = coalesce(@schema, database()) and t.table_name = @name`

const TABLES = `select table_name from information_schema.tables
where table_schema = coalesce(@schema, database()) and table_type not in ('SEQUENCE', 'TEMPORARY')`

/** Looks a table or view up. */
export async function table(runner: DescribingRunner, path: readonly string[]): Promise<CatalogueTable | undefined> {
  const name = path.map((part) => runner.dialect.quote(part)).join('.')
  const plain = { values: [], mode: 'plain', writes: false } as const
  let rows: readonly (readonly unknown[])[]
  let fields: Prepared['columns'] = []
  try {
    // Unlike information_schema, this sees temporary tables.
    rows = (await runner.send({ ...plain, sql: `show full columns from ${name}` })).sets[0]?.rows ?? []
    // MariaDB lists a JSON column as longtext, and says what it is only of a result.
    if (rows.some(([, type]) => String(type) === 'longtext')) {
      fields = ((await runner.describe({ ...plain, sql: `select * from ${name}` })) as Prepared).columns
    }
  } catch (error) {
    // Such as `dual`, or a table behind a view that this user may not see.
    if (error instanceof QuernError && error.code === 'DATABASE') return undefined
    throw error
  }
  const found = await runner.run(FIND, { name: path.at(-1), schema: path.at(-2) ?? null })
  const [kind, comment, definition] = found.sets[0]?.rows[0] ?? []
  const columns = rows.map(([column, type, , nullable, key, fallback, extra, , own]): CatalogueColumn => {
    const isJson = fields.some((field) => field.name === column && field.type === 'json')
    const computed = /(virtual|stored) generated|persistent|row (start|end)/i.test(String(extra))
    const counted = /auto_increment/i.test(String(extra))
    return {
      name: String(column),
      type: isJson ? { kind: 'json' } : typeOf(String(type)),
      nullable: String(nullable) !== 'NO',
      // With no primary key, the first unique one that has no NULLs is shown as it, and serves as well.
      key: String(key) === 'PRI',
      filled: computed ? 'computed' : counted ? 'generated' : fallback === null ? undefined : 'default',
      hidden: /invisible/i.test(String(extra)),
      comment: String(own ?? '') || undefined,
    }
  })
  if (String(kind).includes('VIEW')) return { columns, view: { sql: String(definition ?? '') } }
  return { columns, comment: String(comment ?? '') || undefined }
}

/** The names of a database's tables and views. */
export async function tables(runner: Runner, schema: string | undefined): Promise<string[]> {
  const { sets } = await runner.run(TABLES, { schema: schema ?? null })
  return (sets[0]?.rows ?? []).map(([name]) => String(name))
}
