import type { Naming } from '../contract/column-type.js'
import type { Source } from '../contract/source.js'
import type { Queryable } from './queryable.js'
import type { QueryEvent } from './results.js'

/** The size and patience of a database's pool. */
export interface PoolOptions {
  /** The most connections open at once. Default 10. */
  readonly max?: number | undefined
  /** How many connections stay open from the first call on, idle or not. Default 0. */
  readonly min?: number | undefined
  /** A connection is replaced between calls once it has lived this long, less up to a fifth. By default never. */
  readonly maxLifetimeMs?: number | undefined
  /** A connection that has lain idle this long is checked before a caller gets it. Default 2,000. */
  readonly checkAfterIdleMs?: number | undefined
  /** How long a connection may lie idle before it is closed. Default 30,000. */
  readonly idleMs?: number | undefined
  /** How long a call waits for a connection before `POOL_TIMEOUT`. Default 30,000. */
  readonly acquireTimeoutMs?: number | undefined
  /**
   * Lets single statements outside a transaction share a connection when all are in use, on a database that can.
   * Off by default, because a slow statement holds up those behind it.
   */
  readonly pipeline?: boolean | undefined
}

/** The options of `connect`. `Target` is what it takes as a replica. */
export interface DatabaseOptions<Target = Source> {
  /** `'camelCase'` pairs `first_name` with `firstName`. By default names stay as they are. */
  readonly naming?: Naming | undefined
  /** The time limit of a call that sets none. By default there is none. */
  readonly timeoutMs?: number | undefined
  readonly pool?: PoolOptions | undefined
  /** `false` keeps no statement prepared on the server, as some connection proxies require. */
  readonly prepare?: boolean | undefined
  /** Runs on each new connection before it is used. */
  readonly onConnect?: ((connection: Queryable) => unknown) | undefined
  /** Called after each statement. What it throws goes to `onError`. */
  readonly onQuery?: ((event: QueryEvent) => unknown) | undefined
  /** Adds the bound values to each `QueryEvent`. */
  readonly logValues?: boolean | undefined
  /** Told of failures that have no caller to tell. By default they are process warnings. */
  readonly onError?: ((error: unknown) => unknown) | undefined
  /** Where reads given `{ replica: true }` go. */
  readonly replicas?: readonly Target[] | undefined
}
