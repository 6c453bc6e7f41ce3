import { QuernError, type Source } from '@quern/core'
import { endpointOf } from '@quern/core/extend'
import { dialect } from './dialect.js'
import { borrowingDriver, ownDriver } from './driver/driver.js'
import type { Pool } from './driver/driver-api.js'
import { resolveSettings } from './settings.js'
import { checkTenancy } from './sql/tenancy.js'

const SYSTEM = 'microsoft.sql_server'

/** A URL, an ADO.NET connection string, the `mssql` package's own config, or `{ pool }` with a `ConnectionPool`. */
export type MssqlTarget = string | object

/**
 * A SQL Server database, for `connect`. A pool that the caller passes must be connected; Quern never closes it.
 *
 * @example
 * const db = connect(mssql('mssql://app:secret@localhost/shop'))
 */
export function mssql(target: MssqlTarget): Source {
  if (isPool(target)) throw new QuernError('CONFIG', 'Pass a ConnectionPool as mssql({ pool }).')
  const pool = (target as { readonly pool?: unknown } | undefined)?.pool
  if (isPool(pool))
    return { dialect, checkTenancy, endpoint: { system: SYSTEM }, createDriver: () => borrowingDriver(pool) }
  if (pool instanceof Promise)
    throw new QuernError('CONFIG', 'The "pool" given to mssql() is a promise. Await it first.')
  const { options, defaults } = resolveSettings(target)
  const endpoint = endpointOf(SYSTEM, { options: { ...options, host: options.server } })
  return { dialect, checkTenancy, defaults, endpoint, createDriver: () => ownDriver(options) }
}

/** The driver's own config has a `pool` too, which holds only numbers. */
function isPool(value: unknown): value is Pool {
  return typeof (value as Partial<Pool> | undefined)?.acquire === 'function'
}
