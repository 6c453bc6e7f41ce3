import { QuernError, type Source } from '@quern/core'
import { endpointOf } from '@quern/core/extend'
import { dialect } from './dialect.js'
import { borrowingDriver, isPool, ownDriver } from './driver/driver.js'
import { resolveSettings } from './settings.js'
import { checkTenancy } from './sql/tenancy.js'

const SYSTEM = 'postgresql'

/** A URL, a connection string, the `pg` package's own options, or `{ pool }` with a `pg.Pool`. */
export type PostgresTarget = string | object

/**
 * A PostgreSQL database, for `connect`. Quern never closes a pool that the caller passes.
 *
 * @example
 * const db = connect(postgres('postgres://app:secret@localhost/shop'))
 */
export function postgres(target: PostgresTarget): Source {
  if (isPool(target)) throw new QuernError('CONFIG', 'Pass a pg.Pool as postgres({ pool }).')
  const pool = (target as { readonly pool?: unknown } | undefined)?.pool
  if (isPool(pool))
    return {
      dialect,
      checkTenancy,
      endpoint: { system: SYSTEM },
      createDriver: (settings) => borrowingDriver(pool, settings),
    }
  if (pool !== undefined) throw new QuernError('CONFIG', 'The "pool" given to postgres() must be a pg.Pool.')
  const resolved = resolveSettings(target)
  return {
    dialect,
    checkTenancy,
    defaults: resolved.defaults,
    endpoint: endpointOf(SYSTEM, resolved),
    createDriver: (settings) => ownDriver(resolved, settings),
  }
}
