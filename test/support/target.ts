import type { TargetName } from './selection.js'
import type { Flavour } from './sql-types.js'
import type { Store } from './stores.js'

/** One way to reach a database. A new one needs an entry in targets.ts and a name in selection.ts. */
export interface Target {
  readonly name: TargetName
  readonly flavour: Flavour
  /** What `db.dialect.name` is. */
  readonly dialectName: string
  /** Whether Quern opens the connections, and so sets their zone and their number. */
  readonly ownsConnections: boolean
  /** Whether a Database has one connection rather than a pool. */
  readonly singleConnection: boolean
  /** Whether there is a server to run on. */
  readonly available: boolean
  createStore(): Promise<Store>
}
