import { isUtf8 } from 'node:buffer'
import { QuernError } from '@quern/core'
import { positionOf } from '@quern/core/extend'

const LINE_FEED = 0x0a
/** These tools write a BLOB's bytes as they are. */
const RAW_DUMP = /^(-- (MariaDB|MySQL) dump|(INSERT|REPLACE)( IGNORE)? INTO `)/m

/**
 * A file's bytes as SQL text with `\n` line ends. Only what the bytes themselves declare is trusted: a code page
 * cannot be told from its neighbours, and a wrong guess would change the text of string literals.
 */
export function decodeSql(bytes: Buffer, path: string): string {
  const text = decode(bytes, path)
  const lines = text.replace(/^\uFEFF+/, '').replace(/\r\r\n|\r\n?/g, '\n')
  const nul = lines.indexOf('\0')
  if (nul !== -1) throw holdsNul(lines, nul, path)
  // `copy a.sql + b.sql` on Windows ends the file with Ctrl-Z.
  return lines.endsWith('\x1a') ? lines.slice(0, -1) : lines
}

function decode(bytes: Buffer, path: string): string {
  const mark = bytes.length < 2 ? 0 : bytes.readUInt16BE(0)
  if (mark === 0xfffe || mark === 0xfeff) return decodeUtf16(bytes, mark === 0xfeff, path)
  // Zero bytes are the better clue to what went wrong, and are reported by the caller.
  if (isUtf8(bytes) || bytes.includes(0)) return bytes.toString('utf8')
  const why = `line ${firstInvalidLine(bytes)} is not UTF-8, and may be in a code page such as Windows-1252`
  if (!RAW_DUMP.test(bytes.toString('latin1'))) throw unreadable(path, why)
  const remedy = 'If it is a dump with binary columns, which saving would ruin, make it again with --hex-blob.'
  throw new QuernError('INVALID_STATEMENT', `Cannot read ${path}: ${why}. ${remedy} Otherwise save it as UTF-8.`)
}

function decodeUtf16(bytes: Buffer, bigEndian: boolean, path: string): string {
  try {
    return new TextDecoder('utf-16le', { fatal: true }).decode(bigEndian ? Buffer.from(bytes).swap16() : bytes)
  } catch {
    throw unreadable(path, 'it starts as UTF-16 but is cut short or damaged')
  }
}

function firstInvalidLine(bytes: Buffer): number {
  let line = 1
  for (let start = 0, end = bytes.indexOf(LINE_FEED); end !== -1; end = bytes.indexOf(LINE_FEED, start)) {
    if (!isUtf8(bytes.subarray(start, end))) break
    start = end + 1
    line++
  }
  return line
}

/** SQL starts with ASCII, which a wide encoding pads with zeros at once. A later one is a stray character. */
function holdsNul(text: string, offset: number, path: string): QuernError {
  if (offset < 4) return unreadable(path, 'it holds zero bytes, as UTF-32 does, or UTF-16 with no byte-order mark')
  const message = `Cannot read ${path}: it has a NUL character at ${positionOf(text, offset)}. Remove it.`
  return new QuernError('INVALID_STATEMENT', message)
}

function unreadable(path: string, why: string): QuernError {
  return new QuernError('INVALID_STATEMENT', `Cannot read ${path}: ${why}. Save it as UTF-8.`)
}
