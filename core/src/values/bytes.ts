/** Up to so many bytes, a loop is faster than a call into the runtime. */
const SHORT_COPY = 32
const SHORT_TEXT = 16

/** Room for the character codes of a short text of each length. Nothing in it outlasts a call. */
const CODES: readonly number[][] = Array.from({ length: SHORT_TEXT + 1 }, (_, length) =>
  Array.from({ length }, () => 0),
)

/** `toString` less its checks of encoding and range. */
interface Slicing {
  utf8Slice(start: number, end: number): string
}

/** Some bytes, in a buffer that later reads of the socket leave alone. */
export function copyBytes(bytes: Buffer, start: number, end: number): Buffer {
  const copy = Buffer.allocUnsafe(end - start)
  if (end - start > SHORT_COPY) bytes.copy(copy, 0, start, end)
  else for (let at = start; at < end; at++) copy[at - start] = bytes[at] as number
  return copy
}

/** Some bytes as UTF-8 text. */
export function readText(bytes: Buffer, start: number, end: number): string {
  if (end - start <= SHORT_TEXT) {
    const codes = CODES[end - start] as number[]
    let bits = 0
    for (let index = 0; index < codes.length; index++) {
      const code = bytes[start + index] as number
      codes[index] = code
      bits |= code
    }
    if (bits < 128) return String.fromCharCode.apply(undefined, codes)
  }
  return (bytes as Buffer & Slicing).utf8Slice(start, end)
}
