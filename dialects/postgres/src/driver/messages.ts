const SLAB_SIZE = 16_384
const SHORT_TEXT = 32

/**
 * Writes the protocol's messages into one buffer, so that a whole exchange is one write to the socket. Bytes that
 * have been taken are never written over, since the socket may still hold them.
 */
export class MessageWriter {
  #bytes = Buffer.allocUnsafe(0)
  #start = 0
  #at = 0
  /** Where the open message's length goes, counted from `#start`. */
  #lengthAt = 0

  query(sql: string): this {
    return this.#open('Q').#name(sql).#end()
  }

  parse(statement: string, sql: string): this {
    return this.#open('P').#name(statement).#name(sql).#int16(0).#end()
  }

  /** Binds the unnamed portal. With no `formats` every column comes as text. */
  bind(statement: string, values: readonly unknown[], formats: Buffer | undefined): this {
    this.#open('B').#name('').#name(statement)
    if (values.some(Buffer.isBuffer)) {
      this.#int16(values.length)
      for (const value of values) this.#int16(Buffer.isBuffer(value) ? 1 : 0)
    } else this.#int16(0)
    this.#int16(values.length)
    for (const value of values) this.#value(value)
    return (formats === undefined ? this.#int16(0) : this.#raw(formats)).#end()
  }

  /** Describes a portal or a statement. */
  describe(kind: 'P' | 'S', name: string): this {
    return this.#open('D')
      .#name(kind + name)
      .#end()
  }

  /** Runs the unnamed portal for so many rows; 0 for all. */
  execute(rows: number): this {
    return this.#open('E').#name('').#int32(rows).#end()
  }

  close(kind: 'P' | 'S', name: string): this {
    return this.#open('C')
      .#name(kind + name)
      .#end()
  }

  sync(): this {
    return this.#open('S').#end()
  }

  flush(): this {
    return this.#open('H').#end()
  }

  copyData(data: string | Buffer): this {
    this.#open('d')
    if (typeof data === 'string') this.#text(data)
    else this.#raw(data)
    return this.#end()
  }

  copyDone(): this {
    return this.#open('c').#end()
  }

  copyFail(reason: string): this {
    return this.#open('f').#name(reason).#end()
  }

  /** All that has been written since the last call. */
  take(): Buffer {
    const taken = this.#bytes.subarray(this.#start, this.#at)
    this.#start = this.#at
    if (this.#bytes.length > SLAB_SIZE) {
      this.#bytes = Buffer.allocUnsafe(0)
      this.#start = this.#at = 0
    }
    return taken
  }

  #value(value: unknown): void {
    if (value === null) this.#int32(-1)
    else if (Buffer.isBuffer(value)) this.#int32(value.length).#raw(value)
    else {
      const size = this.#int32(0).#text(typeof value === 'boolean' ? (value ? '1' : '0') : String(value))
      putInt32(this.#bytes, this.#at - size - 4, size)
    }
  }

  #open(type: string): this {
    this.#reserve(5)
    this.#bytes[this.#at] = type.charCodeAt(0)
    this.#lengthAt = this.#at + 1 - this.#start
    this.#at += 5
    return this
  }

  #end(): this {
    const at = this.#start + this.#lengthAt
    putInt32(this.#bytes, at, this.#at - at)
    return this
  }

  #name(text: string): this {
    this.#text(text)
    this.#bytes[this.#at++] = 0
    return this
  }

  /** Writes UTF-8, leaves room for one byte more, and gives the size. */
  #text(text: string): number {
    const { length } = text
    this.#reserve((length > SLAB_SIZE ? Buffer.byteLength(text) : length * 3) + 1)
    const bytes = this.#bytes
    const at = this.#at
    let size = 0
    // For a few ASCII characters a loop is faster than a call into the runtime.
    if (length <= SHORT_TEXT)
      while (size < length && text.charCodeAt(size) < 128) bytes[at + size] = text.charCodeAt(size++)
    if (size < length) size = bytes.write(text, at)
    this.#at += size
    return size
  }

  #raw(value: Buffer): this {
    this.#reserve(value.length)
    this.#bytes.set(value, this.#at)
    this.#at += value.length
    return this
  }

  #int16(value: number): this {
    this.#reserve(2)
    this.#bytes[this.#at++] = value >> 8
    this.#bytes[this.#at++] = value
    return this
  }

  #int32(value: number): this {
    this.#reserve(4)
    this.#at = putInt32(this.#bytes, this.#at, value)
    return this
  }

  #reserve(size: number): void {
    if (this.#at + size <= this.#bytes.length) return
    const held = this.#at - this.#start
    const larger = Buffer.allocUnsafe(Math.max(SLAB_SIZE, 2 * held + size))
    this.#bytes.copy(larger, 0, this.#start, this.#at)
    this.#bytes = larger
    this.#start = 0
    this.#at = held
  }
}

/** Writes a number's low 32 bits, big-endian, and gives where they end. */
export function putInt32(bytes: Buffer, at: number, value: number): number {
  bytes[at] = value >> 24
  bytes[at + 1] = value >> 16
  bytes[at + 2] = value >> 8
  bytes[at + 3] = value
  return at + 4
}
