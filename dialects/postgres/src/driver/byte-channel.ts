import { EventEmitter } from 'node:events'
import type { Socket } from 'node:net'
import { int4 } from '../rows/binary-decoders.js'
import type { Descriptions } from '../rows/layouts.js'
import { type Channel, DELIVERIES, type ParsedMessage, type Receiver } from './channel.js'
import type { PgConnection } from './driver-api.js'

const HEADER = 5
const [DATA_ROW, DESCRIPTION, COMPLETE, READY, PARSED, BOUND, NO_DATA, IDLE] = Buffer.from('DTCZ12nI')

/**
 * The fast path, and the only code that leans on `pg`'s internals. It stands between the socket and `pg`'s parser,
 * hands rows to the receiver as bytes, and passes on the rarer messages: start-up, errors and notices.
 */
export class ByteChannel implements Channel {
  readonly #connection: PgConnection
  readonly #descriptions: Descriptions
  readonly #parser = new EventEmitter()
  #receiver: Receiver | undefined
  /** Those whose exchanges were sent behind the present one's. */
  readonly #waiting: Receiver[] = []
  /** A message that has only partly come, in a buffer of its full size once that is known. */
  #partial: Buffer | undefined
  #filled = 0

  /** Takes over a connection that has yet to connect. `undefined` if this `pg` does not work as expected. */
  static attach(connection: PgConnection, descriptions: Descriptions): ByteChannel | undefined {
    const channel = new ByteChannel(connection, descriptions)
    return 'utf8Slice' in Buffer.prototype && channel.#takeOver() ? channel : undefined
  }

  private constructor(connection: PgConnection, descriptions: Descriptions) {
    this.#connection = connection
    this.#descriptions = descriptions
  }

  start(bytes: Buffer, receiver: Receiver): void {
    if (this.#receiver === undefined) this.#receiver = receiver
    else this.#waiting.push(receiver)
    this.#connection.stream.write(bytes)
  }

  write(bytes: Buffer): void {
    this.#connection.stream.write(bytes)
  }

  #takeOver(): boolean {
    const connection = this.#connection
    let probed = ''
    const listener = {
      emit(event: string, _message: ParsedMessage): void {
        probed = event
      },
    }
    try {
      connection.attachListeners?.call(listener, this.#parser)
      this.#parser.emit('data', Buffer.from('n\0\0\0\x04'))
    } catch {
      return false
    }
    if (probed !== 'noData') return false
    listener.emit = (event, message): void => {
      const deliver = DELIVERIES[event]
      if (this.#receiver === undefined || deliver === undefined) connection.emit(event, message)
      else deliver(this.#receiver, message, this.#descriptions)
    }
    // It is called with the plain socket, or with the TLS one once that exists.
    connection.attachListeners = (stream): void => {
      const socket = stream as Socket
      socket.on('data', (chunk: Buffer) => {
        try {
          this.#read(chunk)
        } catch (error) {
          socket.destroy(error as Error)
        }
      })
    }
    return true
  }

  #read(chunk: Buffer): void {
    let at = this.#partial === undefined ? 0 : this.#complete(this.#partial, chunk, 0)
    const { length } = chunk
    while (at + HEADER <= length) {
      const end = at + sizeOf(chunk, at)
      if (end > length) break
      this.#dispatch(chunk, at, end)
      at = end
    }
    if (at === length) return
    this.#partial = Buffer.allocUnsafe(at + HEADER <= length ? sizeOf(chunk, at) : HEADER)
    this.#filled = chunk.copy(this.#partial, 0, at)
  }

  /** Adds to the partial message, and gives where the rest of the chunk starts. */
  #complete(partial: Buffer, chunk: Buffer, from: number): number {
    const copied = chunk.copy(partial, this.#filled, from)
    this.#filled += copied
    if (this.#filled < partial.length) return chunk.length
    const size = sizeOf(partial, 0)
    if (size > partial.length) {
      this.#partial = Buffer.allocUnsafe(size)
      partial.copy(this.#partial)
      return this.#complete(this.#partial, chunk, from + copied)
    }
    this.#partial = undefined
    this.#dispatch(partial, 0, size)
    return from + copied
  }

  #dispatch(bytes: Buffer, at: number, end: number): void {
    const receiver = this.#receiver
    const type = bytes[at]
    const body = at + HEADER
    if (receiver === undefined) this.#parser.emit('data', bytes.subarray(at, end))
    else if (type === DATA_ROW) receiver.row(bytes, body + 2)
    else if (type === BOUND) receiver.bound()
    else if (type === DESCRIPTION) {
      const { expected } = receiver
      const same = expected?.bytes !== undefined && expected.bytes.compare(bytes, body, end) === 0
      receiver.described(same ? expected : this.#descriptions.fromBytes(bytes, body, end))
    } else if (type === COMPLETE)
      receiver.completed(isSelect(bytes, body) ? 'SELECT' : bytes.toString('latin1', body, end - 1))
    else if (type === READY) {
      this.#receiver = this.#waiting.shift()
      receiver.ready(bytes[body] !== IDLE)
    } else if (type === PARSED) receiver.parsed()
    else if (type !== NO_DATA) this.#parser.emit('data', bytes.subarray(at, end))
  }
}

/** A message's size, header included. */
function sizeOf(bytes: Buffer, at: number): number {
  const size = int4(bytes, at + 1) + 1
  if (size < HEADER) throw new Error('The server sent something that is not a PostgreSQL message.')
  return size
}

/** No other tag starts with "SEL". */
function isSelect(bytes: Buffer, at: number): boolean {
  return bytes[at] === 83 && bytes[at + 1] === 69 && bytes[at + 2] === 76
}
