import type { EventEmitter } from 'node:events'
import type { Socket } from 'node:net'

/** A packet that has arrived. The driver uses the object again for the next one. */
export interface Packet {
  readonly buffer: Buffer
  readonly offset: number
  readonly end: number
  asError(encoding: string): Error
}

/** A packet to send, whose first four bytes are left for its header. */
export interface OutgoingPacket {
  readonly buffer: Buffer
  length(): number
  writeHeader(sequence: number): void
}

/** What the driver's queue holds. `execute` is called with no packet to start, and says whether it is done. */
export interface QueuedCommand {
  execute(packet: Packet | undefined, client: Client): boolean
  onResult(error: Error): void
}

/**
 * The parts of a `mysql2` connection that are used. Its command queue is not public: Quern puts its own commands in
 * it, to read rows straight from their packets, and leaves logging in, TLS, compression and framing to the driver.
 */
export interface Client extends EventEmitter {
  readonly stream: Socket
  readonly threadId: number
  readonly config: { readonly clientFlags: number; readonly charsetNumber: number; readonly compress?: boolean }
  readonly serverCapabilityFlags: number
  readonly _handshakePacket: { readonly serverVersion: string }
  /** What `addCommand` is once the client has been ended. */
  readonly _addCommandClosedState: unknown
  serverStatus: number
  sequenceId: number
  _resetSequenceId(): void
  addCommand(command: QueuedCommand): void
  writePacket(packet: OutgoingPacket): void
  write(bytes: Buffer): void
  query(options: object, done: (error: Error | null, rows: unknown) => void): void
  connect(done: (error: Error | null) => void): void
  end(done: () => void): void
  destroy(): void
}

/** The parts of a callback pool that are used. */
export interface Pool {
  readonly config?: { readonly connectionLimit?: number; readonly resetOnRelease?: boolean }
  getConnection(done: (error: Error | null, client: Client & { release(): void }) => void): void
}

/** The parts of the `mysql2` module that are used. */
export interface Mysql2 {
  readonly CharsetToEncoding: readonly (string | undefined)[]
  readonly Charsets: Readonly<Record<string, number>>
  readonly Connection: new (options: { readonly config: object }) => Client
  createConnection(options: object): Client
}
