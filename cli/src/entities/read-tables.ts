import { type CatalogueTable, EXTENSION, type SchemaCache } from '@quern/core/extend'
import { type Database, QuernError } from 'quern'

/** A table or view, with its name. */
export interface Table extends CatalogueTable {
  readonly name: string
}

/** A schema's tables and views in order of name. One that cannot be read, such as a broken view, is told and left out. */
export async function readTables(
  db: Database,
  schema: string | undefined,
  wanted: (name: string) => boolean,
  skipped: (name: string, why: string) => void,
): Promise<Table[]> {
  const { dialect, [EXTENSION]: extension } = db
  const describing = await dialect.describing?.()
  if (describing === undefined) throw new QuernError('UNSUPPORTED', `The dialect ${dialect.name} cannot list tables.`)
  const known = new Map<string, unknown>()
  const recall: SchemaCache = async <T>(key: string, load: () => Promise<T>): Promise<T> => {
    if (!known.has(key)) known.set(key, await load())
    return known.get(key) as T
  }
  const names = await extension.withRunner(undefined, (runner) => describing.tables(runner, schema))
  const tables: Table[] = []
  for (const name of names.filter(wanted).sort()) {
    const path = schema === undefined ? [name] : [schema, name]
    try {
      const table = await extension.withRunner(undefined, (runner) => describing.table(runner, path, recall))
      if (table === undefined) throw new QuernError('DATABASE', 'It has no columns that can be read.')
      const select = `select * from ${path.map((part) => dialect.quote(part)).join('.')}`
      // The catalogue does not know, or does not truly say, what a view's columns hold.
      const facts = table.view && (await extension.inspect?.(select, undefined, known))
      const columns = facts?.columns.map((column) => ({ ...column, key: false, filled: undefined }))
      tables.push({ ...table, name, columns: columns ?? table.columns })
    } catch (error) {
      if (!(error instanceof QuernError) || error.code !== 'DATABASE') throw error
      skipped(name, error.message)
    }
  }
  return tables
}
