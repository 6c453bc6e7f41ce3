import type { CatalogueColumn, CatalogueTable } from '../contract/describing.js'
import type { ScannedSql } from '../sql/scanned-sql.js'
import { lastToken } from '../sql/select-outline.js'
import { readQuery } from './queries.js'
import { keyOfName, type Text } from './text.js'
import { type Outputs, renamed, UNKNOWN, type Value } from './value.js'

/** Deeper views, and one that names itself, are taken for unknown. */
const DEEPEST_VIEW = 16
const DEEPEST_BRACKET = 200
/** Each table's columns, for as long as the caller keeps what the catalogue said of it. */
const STORED = new WeakMap<CatalogueTable, readonly Value[]>()

/** What reading needs of a database. */
export interface Catalogue {
  readonly foldsNames: boolean
  scan(text: string): ScannedSql
  table(path: readonly string[]): Promise<CatalogueTable | undefined>
}

/**
 * Follows a statement's columns to the tables that they come from, through joins, subqueries and views. It is given
 * only statements that the database has accepted, and is no parser: what it does not know, it calls nullable.
 */
export class Reading {
  /** Whether the statement, or a view in it, has a UNION. */
  compound = false
  readonly #catalogue: Catalogue
  readonly #views = new Map<CatalogueTable, Outputs>()

  constructor(catalogue: Catalogue) {
    this.#catalogue = catalogue
  }

  async read(sql: ScannedSql, schema?: string, depth = 0): Promise<{ text: Text; columns: Outputs }> {
    const text: Text = {
      sql,
      foldsNames: this.#catalogue.foldsNames,
      scopes: [],
      table: (path) => this.#columnsOf(schema !== undefined && path.length === 1 ? [schema, ...path] : path, depth),
      query: (first, end, ctes) => readQuery(text, first, end, ctes),
    }
    const end = lastToken(sql) + 1
    let readable = true
    for (let token = 0; token < end; token++) {
      this.compound ||= sql.word(token) === 'union'
      // What a versioned comment or a batch's other statements add cannot be told.
      const part = sql.slice(token)
      readable &&= part !== ';' && !part.startsWith('/*') && sql.depth(token) < DEEPEST_BRACKET
    }
    return { text, columns: readable ? await text.query(0, end, new Map()) : undefined }
  }

  async #columnsOf(path: readonly string[], depth: number): Promise<Outputs> {
    const table = await this.#catalogue.table(path)
    if (table === undefined) return undefined
    const stored = STORED.get(table) ?? table.columns.map((column) => this.#valueOf(column))
    STORED.set(table, stored)
    if (table.view === undefined) return stored
    if (!this.#views.has(table)) {
      const { sql, schema } = table.view
      const readable = sql !== '' && depth < DEEPEST_VIEW
      const read = readable ? (await this.read(this.#catalogue.scan(sql), schema, depth + 1)).columns : undefined
      const names = stored.map(({ name }) => name as string)
      const columns = read?.length === stored.length ? renamed(read, names) : undefined
      this.#views.set(
        table,
        stored.map(({ name, scale }, at) => ({ scale, ...(columns?.[at] ?? UNKNOWN), name, ofView: true })),
      )
    }
    return this.#views.get(table)
  }

  #valueOf({ name, type, nullable, hidden }: CatalogueColumn): Value {
    const scale = type?.kind === 'int' || type?.kind === 'bigint' ? 0 : type?.scale
    const key = keyOfName(name, this.#catalogue.foldsNames)
    return { name: key, notNull: !nullable, type: type ?? undefined, scale, hidden }
  }
}
