import type { Database } from './queryable.js'

/** What names a tenant. `7` and `'7'` are the same tenant. */
export type TenantId = string | number | bigint

/** The options of `tenants.each`. */
export interface EachOptions {
  /** How many tenants run at once. Default 8. */
  readonly concurrency?: number | undefined
  /** After an abort no more tenants start; each that is left has a `CANCELLED` error. */
  readonly signal?: AbortSignal | undefined
  /** Called after each tenant. `done` includes `failed`. What it throws goes to `onError`. */
  readonly onProgress?: ((progress: { done: number; failed: number; total: number }) => unknown) | undefined
}

/** What one tenant's work gave, or threw. */
export type TenantOutcome<Id, T> = { id: Id; value: T; error?: never } | { id: Id; error: unknown; value?: never }

/** Many databases behind one `Database`, opened on demand. */
export interface Tenants<Id extends TenantId = string> extends AsyncDisposable {
  /** The database of the enclosing `run`. Outside one its calls are `CONFIG`. */
  readonly db: Database
  /** Runs `work` for a tenant, whose database stays open until `work` settles. */
  run<T>(id: Id, work: () => T | PromiseLike<T>): Promise<T>
  /** Runs `work` as each tenant, and gives the outcomes in order. One failure stops no other. */
  each<T>(
    ids: Iterable<Id>,
    work: (id: Id) => T | PromiseLike<T>,
    options?: EachOptions,
  ): Promise<TenantOutcome<Id, T>[]>
  /** Makes the next run resolve the tenant again. Its database closes now or, if it is busy, when its work ends. */
  evict(id: Id): Promise<void>
  /** Lets running work finish, then closes every database. Later runs are `CLOSED`. */
  close(): Promise<void>
}
