import type { Dialect } from './dialect.js'
import type { Driver } from './driver.js'
import type { Tenancy } from './tenancy.js'

/** What a driver is told about its `Database`. */
export interface DriverSettings {
  /** False where no statement may stay prepared on the server. */
  readonly prepare: boolean
  /** True where callers may share a connection. */
  readonly pipeline?: boolean
}

/** Options that a connection string set. The options given to `connect` come first. */
export interface SourceDefaults {
  readonly timeoutMs?: number
  readonly prepare?: boolean
  readonly pool?: {
    readonly min?: number
    readonly max?: number
    readonly idleMs?: number
    readonly acquireTimeoutMs?: number
    readonly maxLifetimeMs?: number
  }
}

/** Where a source leads, for traces and metrics. It holds no secret, and leaves out what is not known. */
export interface Endpoint {
  /** The product, by OpenTelemetry's name for it. */
  readonly system: string
  readonly host?: string | undefined
  readonly port?: number | undefined
  readonly database?: string | undefined
}

/** A database to connect to, as a dialect package's function makes it. It keeps passwords in a closure. */
export interface Source {
  readonly dialect: Dialect
  readonly defaults?: SourceDefaults | undefined
  readonly endpoint?: Endpoint | undefined
  /** Throws for a tenant that `Connection.forTenant` cannot serve. Absent where it can serve none. */
  checkTenancy?(tenancy: Tenancy): void
  /** Does no I/O. */
  createDriver(settings: DriverSettings): Driver
}
