import type { EventEmitter } from 'node:events'
import type { Socket } from 'node:net'

/** The parts of `pg.Connection` that are used. */
export interface PgConnection extends EventEmitter {
  readonly stream: Socket
  ssl: unknown
  /** Not public: it feeds a stream's bytes to the parser, and emits each message on `this`. */
  attachListeners?(this: unknown, stream: unknown): void
  connect(portOrPath: number | string, host?: string): void
  requestSsl(): void
  cancel(processId: number, secretKey: number): void
}

/** The parts of `pg.Client` that are used. */
export interface PgClient extends EventEmitter {
  readonly connection: PgConnection
  readonly host: string
  readonly port: number
  ssl: unknown
  readonly sslNegotiation?: string
  readonly enableChannelBinding?: boolean
  readonly processID: number
  readonly secretKey: number
  /** Not public: the parameters of the start-up message. */
  getStartupConf?(): Record<string, string>
  connect(): Promise<unknown>
  query(query: object | string): unknown
  end(): Promise<void>
}

/** The parts of `pg.Pool` that are used. */
export interface PgPool {
  readonly totalCount: number
  readonly options?: { readonly max?: number; readonly pipeline?: boolean }
  connect(): Promise<PgClient & { release(destroy?: boolean): void }>
}
