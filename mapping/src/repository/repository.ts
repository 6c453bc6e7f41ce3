import type { CancelOptions, Page, Queryable } from '@quern/core'
import { describeValue, EXTENSION, type Mappable, type ReturnedRow, wholeNumber } from '@quern/core/extend'
import { wrongDefinition } from '../definition-error.js'
import { type Entity, type EntityDefinition, entityDefinition } from '../shapes/entity.js'
import { bulkInsert } from './bulk-insert.js'
import { checkFilter, filtered } from './filter.js'
import { keyParams } from './input.js'
import { insertForKeys, insertForRow } from './insert.js'
import { doubtfulNames, withNameHint } from './name-hint.js'
import { encodeRow, encodeRows } from './new-rows.js'
import { ordered } from './ordered.js'
import { sync } from './sync.js'
import { type Table, tableOf } from './table.js'
import type * as api from './types.js'
import { deleteRow, update } from './update.js'
import { upsertWork } from './upsert.js'

/** One object of options often serves several calls, so each method lets all of these pass. */
const COMMON = ['signal', 'timeoutMs', 'replica']
const OPTIONS = {
  common: new Set(COMMON),
  list: new Set([...COMMON, 'orderBy', 'limit']),
  page: new Set([...COMMON, 'orderBy', 'page', 'size', 'maxSize', 'maxTotal']),
  insert: new Set([...COMMON, 'returning']),
  bulk: new Set([...COMMON, 'onProgress']),
  upsert: new Set([...COMMON, 'on']),
  sync: new Set([...COMMON, 'on', 'within']),
}

/**
 * Reads and writes an entity's table. It is cheap to make, and one on `tenants.db` serves every tenant.
 *
 * @example
 * const tracks = repository(db, Track)
 * const id = await tracks.insert({ name: 'Quern', price: '0.99' })
 */
export function repository<E extends Entity>(db: Queryable, entity: E): api.Repository<E> {
  // Behind `tenants.db`, reading the extension would ask for a tenant.
  if (typeof db !== 'object' || db === null || !(EXTENSION in db)) {
    throw wrongDefinition(`repository() takes a database or a transaction first, not ${describeValue(db)}.`)
  }
  return new TableRepository(db, entityDefinition(entity, 'repository')) as unknown as api.Repository<E>
}

/** The methods are documented, and typed for callers, on `Repository`. */
class TableRepository {
  readonly #db: Queryable
  readonly #entity: EntityDefinition
  #last: Table | undefined
  #doubtful = false

  constructor(db: Queryable, entity: EntityDefinition) {
    this.#db = db
    this.#entity = entity
  }

  get(key: unknown, options?: api.GetOptions): Promise<unknown> {
    return this.#run(options, OPTIONS.common, (table) =>
      this.#db.querySingleOrDefault(table.selectByKey, keyParams(table, key), reading(table, options)),
    )
  }

  getList(filter?: unknown, options?: api.ListOptions): Promise<unknown[]> {
    return this.#run(options, OPTIONS.list, (table) => {
      const limit = options?.limit === undefined ? undefined : wholeNumber(options.limit, 'limit', 0)
      const end = limit === undefined ? [] : [{ text: ' ' }, table.dialect.paging.clause({ limit, ordered: true })]
      const statement = ordered(table, checkFilter(table, filter), options?.orderBy, limit !== undefined, end)
      return this.#db.query(statement, undefined, reading(table, options))
    })
  }

  getPage(filter: unknown, options: api.GetPageOptions): Promise<Page<unknown>> {
    return this.#run(options, OPTIONS.page, (table) => {
      const { orderBy, page, size, maxSize, maxTotal } = options ?? {}
      const statement = ordered(table, checkFilter(table, filter), orderBy, true)
      return this.#db.queryPage(statement, undefined, { ...reading(table, options), page, size, maxSize, maxTotal })
    })
  }

  count(filter?: unknown, options?: api.GetOptions): Promise<number> {
    return this.#run(options, OPTIONS.common, async (table) => {
      const statement = filtered(`select count(*) from ${table.name}`, checkFilter(table, filter))
      return Number(await this.#db.executeScalar(statement, undefined, { ...reading(table, options), as: undefined }))
    })
  }

  insert(given: unknown, options?: api.InsertRowOptions): Promise<unknown> {
    return this.#run(options, OPTIONS.insert, async (table) => {
      const row = encodeRow(table, given)
      const { withRunner } = this.#db[EXTENSION]
      if (options?.returning)
        return table.rowOf(await withRunner(options, (runner) => insertForRow(runner, table, row)))
      const [key] = await withRunner(options, (runner) => insertForKeys(runner, table, [row]))
      return table.keyOf(key as ReturnedRow)
    })
  }

  insertMany(given: Iterable<unknown>, options?: CancelOptions): Promise<unknown[]> {
    return this.#run(options, OPTIONS.common, async (table) => {
      const rows = encodeRows(table, given, 'insertMany')
      if (rows.length === 0) return []
      return await this.#db[EXTENSION].withRunner(options, (runner) =>
        runner.atomically(async () => (await insertForKeys(runner, table, rows)).map((key) => table.keyOf(key))),
      )
    })
  }

  bulkInsert(rows: Iterable<unknown> | AsyncIterable<unknown>, options?: api.BulkOptions): Promise<number> {
    return this.#run(options, OPTIONS.bulk, (table) => bulkInsert(this.#db, table, rows, options))
  }

  update(first: unknown, second?: unknown, options?: CancelOptions): Promise<number> {
    return this.#run(options, OPTIONS.common, (table) => update(this.#db, table, first, second, options))
  }

  upsert(row: unknown, options?: api.UpsertOptions): Promise<unknown> {
    return this.#run(options, OPTIONS.upsert, async (table) =>
      table.keyOf(await this.#db[EXTENSION].withRunner(options, upsertWork(table, row, options?.on))),
    )
  }

  sync(rows: Iterable<unknown>, options: api.SyncOptions): Promise<api.SyncResult> {
    return this.#run(options, OPTIONS.sync, (table) => sync(this.#db, table, rows, options))
  }

  delete(keyOrRow: unknown, options?: CancelOptions): Promise<number> {
    return this.#run(options, OPTIONS.common, (table) => deleteRow(this.#db, table, keyOrRow, options))
  }

  deleteList(filter: unknown, options?: CancelOptions): Promise<number> {
    return this.#run(options, OPTIONS.common, (table) => {
      const statement = filtered(`delete from ${table.name}`, checkFilter(table, filter), [], 'deleteList')
      return this.#db.execute(statement, undefined, options)
    })
  }

  /** Not async: `get` is a hot path, and hands on the query's own promise. */
  #run<T>(options: object | undefined, known: ReadonlySet<string>, work: (table: Table) => Promise<T>): Promise<T> {
    try {
      const table = this.#table()
      if (options !== undefined) this.#db[EXTENSION].checkOptions?.(options, known)
      if (!this.#doubtful) return work(table)
      return work(table).catch((error: unknown) => Promise.reject(withNameHint(error, table)))
    } catch (error) {
      return Promise.reject(error)
    }
  }

  /** Asked anew for each call: behind `tenants.db` the dialect and the naming rule follow the tenant. */
  #table(): Table {
    const {
      dialect,
      [EXTENSION]: { naming },
    } = this.#db
    const last = this.#last
    if (last?.dialect === dialect && last.naming === naming) return last
    this.#last = tableOf(this.#entity, dialect, naming)
    this.#doubtful = doubtfulNames(this.#last).length > 0
    return this.#last
  }
}

function reading(table: Table, options: api.GetOptions | undefined): api.GetOptions & { readonly as: Mappable } {
  if (options === undefined) return table.rows
  return { signal: options?.signal, timeoutMs: options?.timeoutMs, replica: options?.replica, as: table.rows.as }
}
