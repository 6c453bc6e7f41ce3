import type { Command, Connection, Driver } from '../contract/driver.js'
import type { QuernError } from '../errors/quern-error.js'
import type { Stop } from './stop.js'

/** A stream that holds a connection, and can free it by reading its remaining rows into memory. */
export interface Yielder {
  /** Whether it has neither fetched nor handed out a row since this was last asked. */
  stalled(): boolean
  drain(): void
}

/** Where a call gets its connection: a pool, a transaction or a pinned connection. */
export interface Scope {
  readonly driver: Driver
  /** Whether the connection outlasts the call, so that a transaction may stay open on it. */
  readonly pinned: boolean
  /** Whether its caller asked for one connection, and so for the settings made on it to stay. */
  readonly keepsSettings?: boolean
  /** Whether Quern has a transaction open in it. */
  readonly transactional: boolean
  /** Gives the caller a connection, at once where it can. It has sole use, unless it names the `only` thing it sends. */
  acquire(caller: Stop, only?: Command): Connection | Promise<Connection>
  release(connection: Connection): void
  /** Throws if no statement may run here now. */
  admit?(): void
  /** Told that a statement has ended, with its error if it failed. May throw for one that did not. */
  settled?(error: QuernError | undefined): void
  /** Notes that the holder of a connection is a stream, until the returned function is called. */
  offer(yielder: Yielder): () => void
}
