import type { OutgoingPacket } from './driver-api.js'

const [QUERY, PREPARE, EXECUTE, CLOSE, RESET] = [3, 22, 23, 25, 31]
const [DOUBLE, NULL, BIGINT, BLOB, TEXT] = [5, 6, 8, 252, 253]
const UNSIGNED = 0x80
const HAS_PARAMETER_COUNT = 8
const HEADER = 4
const LONGEST_VARINT = 9
const SHORT_TEXT = 32
/** Longer text is measured; for shorter, room is left for three bytes a character. */
const MEASURED_TEXT = 83

/** A request's bytes. */
export class Request implements OutgoingPacket {
  readonly buffer: Buffer

  constructor(buffer: Buffer) {
    this.buffer = buffer
  }

  /** Its bytes less the header. */
  get size(): number {
    return this.buffer.length - HEADER
  }

  length(): number {
    return this.buffer.length
  }

  writeHeader(sequence: number): void {
    this.buffer.writeUIntLE(this.buffer.length - HEADER, 0, 3)
    this.buffer[3] = sequence
  }
}

/** An empty packet, which ends a file that the server has asked for. */
export function emptyRequest(): Request {
  return new Request(Buffer.alloc(HEADER))
}

/** COM_QUERY. `attributes` says that the connection has agreed on query attributes, of which it then carries none. */
export function queryRequest(sql: string, attributes: boolean): Request {
  return textRequest(attributes ? [QUERY, 0, 1] : [QUERY], sql)
}

/** COM_STMT_PREPARE. */
export function prepareRequest(sql: string): Request {
  return textRequest([PREPARE], sql)
}

/** COM_STMT_CLOSE, which has no reply. */
export function closeRequest(id: number): Request {
  const request = textRequest([CLOSE, 0, 0, 0, 0], '')
  putInt32(request.buffer, HEADER + 1, id)
  return request
}

/** COM_RESET_CONNECTION. */
export function resetRequest(): Request {
  return textRequest([RESET], '')
}

function textRequest(head: readonly number[], sql: string): Request {
  const bytes = Buffer.allocUnsafe(HEADER + head.length + Buffer.byteLength(sql))
  bytes.set(head, HEADER)
  bytes.write(sql, HEADER + head.length)
  return new Request(bytes)
}

/** COM_STMT_EXECUTE. An integer goes as one, since LIMIT refuses a double. */
export function executeRequest(id: number, values: readonly unknown[], attributes: boolean): Request {
  const { length } = values
  const nullBytes = (length + 7) >> 3
  const typeSize = attributes ? 3 : 2
  let room = HEADER + 11 + LONGEST_VARINT + nullBytes + length * (typeSize + LONGEST_VARINT)
  for (const value of values) {
    if (typeof value === 'string') room += value.length > MEASURED_TEXT ? Buffer.byteLength(value) : value.length * 3
    else if (Buffer.isBuffer(value)) room += value.length
  }
  const bytes = Buffer.allocUnsafe(room)
  bytes[HEADER] = EXECUTE
  putInt32(bytes, HEADER + 1, id)
  bytes[HEADER + 5] = attributes ? HAS_PARAMETER_COUNT : 0
  // The number of times to run it.
  putInt32(bytes, HEADER + 6, 1)
  const nulls = attributes ? putVarint(bytes, HEADER + 10, length) : HEADER + 10
  if (length === 0) return new Request(bytes.subarray(0, nulls))

  for (let index = 0; index < nullBytes; index++) bytes[nulls + index] = 0
  // Types follow.
  bytes[nulls + nullBytes] = 1
  let type = nulls + nullBytes + 1
  let at = type + length * typeSize
  for (let index = 0; index < length; index++, type += typeSize) {
    const value = values[index]
    bytes[type + 1] = 0
    if (attributes) bytes[type + 2] = 0
    if (typeof value === 'string') {
      bytes[type] = TEXT
      at = putText(bytes, at, value)
    } else if (typeof value === 'number') {
      bytes[type] = Number.isSafeInteger(value) ? BIGINT : DOUBLE
      if (bytes[type] === DOUBLE) at = bytes.writeDoubleLE(value, at)
      else at = putInt32(bytes, putInt32(bytes, at, value), Math.floor(value / 4_294_967_296))
    } else if (typeof value === 'bigint') {
      bytes[type] = BIGINT
      if (value >= 2n ** 63n) bytes[type + 1] = UNSIGNED
      at = bytes.writeBigUInt64LE(BigInt.asUintN(64, value), at)
    } else if (Buffer.isBuffer(value)) {
      bytes[type] = BLOB
      at = putVarint(bytes, at, value.length)
      at += value.copy(bytes, at)
    } else {
      bytes[type] = NULL
      bytes[nulls + (index >> 3)] = (bytes[nulls + (index >> 3)] as number) | (1 << (index & 7))
    }
  }
  return new Request(bytes.subarray(0, at))
}

function putText(bytes: Buffer, at: number, text: string): number {
  const { length } = text
  if (length > MEASURED_TEXT) {
    const start = putVarint(bytes, at, Buffer.byteLength(text))
    return start + bytes.write(text, start)
  }
  let size = 0
  // For a few ASCII characters a loop is faster than a call into the runtime.
  if (length <= SHORT_TEXT)
    while (size < length && text.charCodeAt(size) < 128) bytes[at + 1 + size] = text.charCodeAt(size++)
  if (size < length) size = bytes.write(text, at + 1)
  bytes[at] = size
  return at + 1 + size
}

function putInt32(bytes: Buffer, at: number, value: number): number {
  bytes[at] = value
  bytes[at + 1] = value >> 8
  bytes[at + 2] = value >> 16
  bytes[at + 3] = value >> 24
  return at + 4
}

function putVarint(bytes: Buffer, at: number, value: number): number {
  if (value < 0xfb) return bytes.writeUInt8(value, at)
  if (value <= 0xffff) return bytes.writeUInt16LE(value, bytes.writeUInt8(0xfc, at))
  if (value <= 0xffffff) return bytes.writeUIntLE(value, bytes.writeUInt8(0xfd, at), 3)
  return bytes.writeBigUInt64LE(BigInt(value), bytes.writeUInt8(0xfe, at))
}
