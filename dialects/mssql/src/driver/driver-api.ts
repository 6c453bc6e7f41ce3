import type { Socket } from 'node:net'
import type { Readable } from 'node:stream'
import type { Metadata } from '../rows/columns.js'

// The parts of `mssql` and `tedious` that Quern uses. They are written out here, so that no declaration needs
// either package, and so that what is not in their documentation can be seen in one place.

/** The end of a statement, a procedure or a request. */
export interface DoneToken {
  readonly name: 'DONE' | 'DONEINPROC' | 'DONEPROC'
  readonly more: boolean
  readonly sqlError: boolean
  readonly attention: boolean
  /** What kind of statement it was. */
  readonly curCmd: number
  readonly rowCount: number | undefined
}

/** The tokens of a reply that Quern reads. */
export type ReplyToken =
  | DoneToken
  | { readonly name: 'COLMETADATA'; readonly columns: readonly Metadata[] }
  | { readonly name: 'ROW' | 'NBCROW'; readonly columns: readonly { readonly value: unknown }[] }
  | { readonly name: 'RETURNVALUE'; readonly paramName: string; readonly metadata: Metadata; readonly value: unknown }
  | { readonly name: 'ERROR'; readonly class: number }
  | { readonly name: 'ENVCHANGE'; readonly type: string }
  | { readonly name: 'LOGINACK'; readonly progVersion: Readonly<Record<string, number>> }

/** One of `tedious.TYPES`. */
export interface DataType {
  declaration(): string
  validate(value: unknown, collation: unknown): unknown
}

/** A type's size. */
export interface TypeOptions {
  readonly length?: number
  readonly scale?: number
}

/** A `tedious.Request`. */
export interface Request {
  addParameter(name: string, type: DataType, value: unknown, options: TypeOptions & { readonly output: boolean }): void
  pause(): void
  resume(): void
}

/** A `tedious.BulkLoad`. */
export interface Bulk {
  addColumn(name: string, type: DataType, options: TypeOptions & { readonly nullable: boolean }): void
}

/** A `tedious.Connection`. Its properties are not documented; its methods are, but for the last three. */
export interface Link {
  /** Each request's parser hands every token to the `debug` that the connection had when the reply began. */
  debug: { token(token: ReplyToken): void }
  readonly config: { options: Readonly<Record<string, unknown>> }
  readonly socket: Socket | undefined
  readonly closed: boolean
  readonly inTransaction: boolean
  readonly databaseCollation: unknown
  readonly messageIo: { readonly tlsNegotiationComplete: boolean }
  execSql(request: Request): void
  execSqlBatch(request: Request): void
  newBulkLoad(table: string, options: object, callback: (error?: unknown) => void): Bulk
  execBulkLoad(bulk: Bulk, rows: readonly (readonly unknown[])[]): void
  cancel(): void
  close(): void
  getIsolationLevelText(level: unknown): string
  sendLogin7Packet(): void
  createTokenStreamParser(message: unknown, handler: unknown): { readonly parser: Readable }
}

/** The `tedious` module. */
export interface Tedious {
  readonly Request: new (sql: string, callback: (error?: unknown) => void) => Request
  readonly TYPES: Readonly<Record<string, DataType>>
}

/** An `mssql.ConnectionPool`. */
export interface Pool {
  readonly connected: boolean
  readonly connecting: boolean
  /** Not documented. */
  readonly config?: { readonly pool?: { readonly max?: number } }
  connect(): Promise<unknown>
  acquire(requester: object): Promise<Link>
  release(link: Link): void
  /** Opens one connection that belongs to no pool. Not documented. */
  _poolCreate(): Promise<Link>
  on(event: 'error', listener: () => void): void
  off(event: 'error', listener: () => void): void
}

/** The `mssql` module. */
export interface Mssql {
  readonly ConnectionPool: new (config: object) => Pool
}
