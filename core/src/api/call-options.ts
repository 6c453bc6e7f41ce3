import type { Mappable } from '../contract/row-mapping.js'
import type { Isolation } from '../contract/transactions.js'

/** Stops a call, on the server too. */
export interface CancelOptions {
  /** An abort is `CANCELLED`. */
  readonly signal?: AbortSignal | undefined
  /** Running out is `TIMEOUT`. It includes the wait for a connection. 0 sets no limit. */
  readonly timeoutMs?: number | undefined
}

/** The options of any statement. */
export interface StatementOptions extends CancelOptions {
  /** `@names` that are the database's own variables, and are left alone. */
  readonly variables?: readonly string[] | undefined
}

/** The options of a read. */
export interface ReadOptions extends StatementOptions {
  /** Runs it on a healthy replica, if there is one and no transaction is open. */
  readonly replica?: boolean | undefined
}

/** What to make of each row. */
export interface MapOptions<T> {
  /** By default rows are plain objects. */
  readonly as?: Mappable<T> | undefined
}

/** The options of a read that returns rows. */
export interface QueryOptions<T> extends ReadOptions, MapOptions<T> {}

/** The options of `executeInsert`. */
export interface InsertOptions<T> extends StatementOptions, MapOptions<T> {
  /** The key column. Default `'id'`. */
  readonly key?: string | undefined
}

/** The options of `queryPage`. `page` and `size` may be digit strings, as they come from a URL. */
export interface PageOptions<T> extends QueryOptions<T> {
  /** From 1. */
  readonly page: number | string
  readonly size: number | string
  /** The largest `size` allowed. Default 1,000. */
  readonly maxSize?: number | undefined
  /** Counts no further than this, or than the page's own last row. The result then has `capped`. */
  readonly maxTotal?: number | undefined
}

/** The options of `queryKeyset`. */
export interface KeysetOptions<T> extends QueryOptions<T> {
  /** Result columns that are together unique, with `-` for descending. By default the statement's own ORDER BY. */
  readonly orderBy?: readonly string[] | undefined
  readonly size: number | string
  /** The `next` or `previous` of another page. */
  readonly after?: string | null | undefined
  /** Adds `previous` to the result. */
  readonly previous?: boolean | undefined
  /** The largest `size` allowed. Default 1,000. */
  readonly maxSize?: number | undefined
}

/** The options of `call`. */
export interface CallOptions<T> extends CancelOptions, MapOptions<T> {
  /** Default `'procedure'`. */
  readonly kind?: 'procedure' | 'function' | undefined
}

/** The options of `transaction`. Its `signal` and `timeoutMs` cover the whole of it. */
export interface TransactionOptions extends CancelOptions {
  readonly isolation?: Isolation | undefined
  readonly readOnly?: boolean | undefined
  /** How often to run the callback again after a deadlock or a serialization failure. Default 0. */
  readonly retries?: number | undefined
  /** Starts a separate transaction, on another connection, even inside one. */
  readonly independent?: boolean | undefined
}
