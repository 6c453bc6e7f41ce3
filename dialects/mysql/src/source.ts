import { QuernError, type Source } from '@quern/core'
import { endpointOf } from '@quern/core/extend'
import { dialect } from './dialect.js'
import { borrowingDriver, callbackPool, ownDriver } from './driver/driver.js'
import { resolveSettings } from './settings.js'
import { checkTenancy } from './sql/tenancy.js'

const SYSTEM = 'mysql'

/** A URL, a connection string, the `mysql2` package's own options, or `{ pool }` with either kind of its pools. */
export type MysqlTarget = string | object

/**
 * A MySQL or MariaDB database, for `connect`. Quern never closes a pool that the caller passes.
 *
 * @example
 * const db = connect(mysql('mysql://app:secret@localhost/shop'))
 */
export function mysql(target: MysqlTarget): Source {
  if (callbackPool(target) !== undefined) throw new QuernError('CONFIG', 'Pass a mysql2 pool as mysql({ pool }).')
  const given = (target as { readonly pool?: unknown } | undefined)?.pool
  const pool = callbackPool(given)
  if (pool !== undefined)
    return {
      dialect,
      checkTenancy,
      endpoint: { system: SYSTEM },
      createDriver: (settings) => borrowingDriver(pool, settings),
    }
  if (given !== undefined) throw new QuernError('CONFIG', 'The "pool" given to mysql() must come from createPool.')
  const resolved = resolveSettings(target)
  return {
    dialect,
    checkTenancy,
    defaults: resolved.defaults,
    endpoint: endpointOf(SYSTEM, resolved),
    createDriver: (settings) => ownDriver(resolved, settings),
  }
}
