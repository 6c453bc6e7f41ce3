import { copyBytes } from '@quern/core/extend'
import { int32, uint16 } from '../rows/bytes.js'
import type { Packet } from './driver-api.js'
import { prepareRequest, type Request } from './messages.js'
import type { Step } from './pipeline.js'

const [END, ERROR] = [0xfe, 0xff]
const LONGEST_END = 8
/** Where a definition has its type, from its end. */
const TYPE_FROM_END = 6

/** On MariaDB, the statement that was prepared last. */
export const LAST_PREPARED = -1

/** A statement on the server. */
export interface Prepared {
  readonly id: number
  /** The protocol's type for each parameter. */
  readonly types: Uint8Array
}

/** Prepares a statement. The reply is its number, then its parameters and its columns, each with an end marker. */
export class Prepare implements Step {
  readonly request: Request
  readonly optional: boolean
  error: unknown
  prepared: Prepared | undefined
  /** Takes the definitions of its parameters and columns, if it is set. */
  definitions: Buffer[] | undefined
  #sections = 0
  #seen = 0

  constructor(sql: string, optional = false) {
    this.request = prepareRequest(sql)
    this.optional = optional
  }

  read(packet: Packet): boolean {
    const { buffer, offset, end } = packet
    if (buffer[offset] === ERROR) {
      this.error = packet.asError('utf8')
      return true
    }
    if (this.prepared === undefined) {
      const [columns, parameters] = [uint16(buffer, offset + 5), uint16(buffer, offset + 7)]
      this.prepared = { id: int32(buffer, offset + 1) >>> 0, types: new Uint8Array(parameters) }
      this.#sections = Math.sign(columns) + Math.sign(parameters)
    } else if (buffer[offset] === END && end - offset <= LONGEST_END) this.#sections--
    else {
      const { types } = this.prepared
      if (this.#seen < types.length) types[this.#seen++] = buffer[end - TYPE_FROM_END] as number
      this.definitions?.push(copyBytes(buffer, offset, end))
    }
    return this.#sections === 0
  }
}
