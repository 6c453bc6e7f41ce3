/** The databases that `connect` knows by name. */
export type DialectName = 'postgres' | 'mysql' | 'sqlite' | 'mssql'

/** A database server, by its parts. Any other setting of a connection string may stand beside them. */
export interface ServerParts {
  readonly dialect: Exclude<DialectName, 'sqlite'>
  /** A name, an IP address or a socket's path. */
  readonly host?: string | undefined
  readonly port?: number | string | undefined
  readonly database?: string | undefined
  readonly user?: string | undefined
  /** A function is called for each new connection, as a token that expires needs. */
  readonly password?: string | (() => string | Promise<string>) | undefined
  /** `true` checks the certificate and the host name. A string is an `sslmode`; an object holds TLS options. */
  readonly ssl?: boolean | string | object | undefined
  readonly [setting: string]: unknown
}

/** A SQLite database, by its parts. */
export interface FileParts {
  readonly dialect: 'sqlite'
  /** A path, or `':memory:'`. */
  readonly filename: string
  readonly readonly?: boolean | undefined
  readonly fileMustExist?: boolean | undefined
  /** How many milliseconds to wait for another process's lock. */
  readonly timeout?: number | undefined
  readonly [setting: string]: unknown
}

/** A database, by its parts. */
export type ConnectionParts = ServerParts | FileParts
