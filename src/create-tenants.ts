import type { DatabaseOptions, TenantId, Tenants } from '@quern/core'
import {
  configError,
  definedOnly,
  listNames,
  type Source,
  schemeOf,
  type Tenancy,
  TenantRouter,
  unquote,
} from '@quern/core/extend'
import { type ConnectOptions, type Target, toSources } from './connect.js'
import { dialectNamed } from './dialect-names.js'
import { type SettingValue, tenancyOf } from './tenancy.js'

/** Where a tenant's data is. Those with `schema` or `settings`, and the same target and options, share one pool. */
export type TenantTarget =
  | Target
  | {
      readonly target: Target
      /** Over the shared ones. */
      readonly options?: ConnectOptions | undefined
      /** PostgreSQL's `search_path`, as one name or several; elsewhere the current database. */
      readonly schema?: string | readonly string[]
      /** For row-level security: PostgreSQL's settings, `role` among them, or SQL Server's `SESSION_CONTEXT`. */
      readonly settings?: Readonly<Record<string, SettingValue>>
    }

/** A source and its options, and what the tenant shares its pool by. */
type Resolved = [Source, DatabaseOptions, { readonly tenancy: Tenancy; readonly identity: unknown }?]

/** The options of `createTenants`. */
export interface TenantsOptions<Id extends TenantId = string> {
  /** Called once for a tenant, however many runs race. What it throws goes to those runs, and is not remembered. */
  readonly resolve: (id: Id) => TenantTarget | PromiseLike<TenantTarget>
  /** The most pools open at once: one for each tenant, or for all that share it. Default 100. */
  readonly max?: number | undefined
  /** How long a tenant may lie idle before it is closed. Default 60,000; 0 for never. */
  readonly idleMs?: number | undefined
  /** For every tenant's database. `pool.acquireTimeoutMs` also limits a run's wait for its tenant to open. */
  readonly options?: Omit<ConnectOptions, 'replicas'> | undefined
}

/**
 * Serves many databases, of any dialects, through one `Database`.
 *
 * @example
 * const tenants = createTenants({ resolve: (id) => urlOf(id) })
 * await tenants.run('acme', () => tenants.db.query('select * from track'))
 */
export function createTenants<Id extends TenantId = string>(settings: TenantsOptions<Id>): Tenants<Id> {
  if (typeof settings?.resolve !== 'function') throw configError('createTenants needs a "resolve" function.')
  const { resolve, max = 100, idleMs = 60_000, options = {}, ...unknown } = settings
  if (Object.keys(unknown).length > 0) {
    const known = 'It takes "resolve", "max", "idleMs" and, for those of connect, "options".'
    throw configError(`createTenants has no option ${listNames(Object.keys(unknown))}. ${known}`)
  }
  if (!Number.isSafeInteger(max) || max < 1) throw configError('The option "max" must be a whole number from 1.')
  if (typeof idleMs !== 'number' || !(idleMs >= 0)) throw configError('The option "idleMs" must be a number from 0.')
  if (typeof options !== 'object' || options === null) throw configError('The option "options" must be an object.')
  if ((options as ConnectOptions).replicas !== undefined) {
    throw configError(
      'The shared options may not hold "replicas": every tenant would read the same ones. ' +
        'Return { target, options: { replicas } } from resolve.',
    )
  }
  const { dialect, ...shared } = options
  if (dialect !== undefined) dialectNamed(dialect, 'The option "dialect"')
  return new TenantRouter<Id>({ max, idleMs, shared, resolve: async (id) => withShared(await resolve(id), options) })
}

function withShared(resolved: TenantTarget | null | undefined, shared: ConnectOptions): Resolved {
  if (resolved === undefined || resolved === null) {
    throw configError(`resolve returned ${resolved}. Return a target, or throw for a tenant that does not exist.`)
  }
  const given = (typeof resolved === 'object' && 'target' in resolved ? resolved : { target: resolved }) as Exclude<
    TenantTarget,
    Target
  >
  const { target, options = {}, schema, settings, ...unknown } = given
  if (Object.keys(unknown).length > 0) {
    throw configError(`resolve returned ${listNames(Object.keys(unknown))} beside "target". Put options in "options".`)
  }
  // Tenants differ in dialect, so the shared one serves only the targets that name none.
  const merged = {
    ...shared,
    dialect: namesDialect(target) ? undefined : shared.dialect,
    ...definedOnly(options),
    pool: { ...shared.pool, ...definedOnly(options.pool ?? {}) },
  }
  const opened = toSources(target, merged)
  if (!('schema' in given || 'settings' in given)) return opened
  const identity = [snapshot(target), { ...merged, replicas: merged.replicas?.map(snapshot) }]
  return [...opened, { tenancy: tenancyOf(schema, settings), identity }]
}

/** A target as it is now, since `resolve` may change one object for each tenant. */
function snapshot(target: Target): unknown {
  return typeof target === 'string' || target instanceof URL ? String(target) : { ...target }
}

function namesDialect(target: Target): boolean {
  if (typeof target === 'string') return schemeOf(unquote(target)) !== undefined
  return target instanceof URL || target?.dialect !== undefined
}
