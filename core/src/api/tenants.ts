import type { Database } from './queryable.js'

/** What names a tenant. `7` and `'7'` are the same tenant. */
export type TenantId = string | number | bigint

/** Many databases behind one `Database`, opened on demand. */
export interface Tenants<Id extends TenantId = string> extends AsyncDisposable {
  /** The database of the enclosing `run`. Outside one its calls are `CONFIG`. */
  readonly db: Database
  /** Runs `work` for a tenant, whose database stays open until `work` settles. */
  run<T>(id: Id, work: () => T | PromiseLike<T>): Promise<T>
  /** Makes the next run resolve the tenant again. Its database closes now or, if it is busy, when its work ends. */
  evict(id: Id): Promise<void>
  /** Lets running work finish, then closes every database. Later runs are `CLOSED`. */
  close(): Promise<void>
}
