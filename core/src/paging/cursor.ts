import { type Scalar, type SqlKind, TypedValue } from '../contract/values.js'
import { QuernError } from '../errors/quern-error.js'
import { isScalar } from '../params/bindable.js'
import { toBuffer } from '../values/json-items.js'
import { plainDecimal } from '../values/numbers.js'

/** One key column's value in a cursor. */
export type KeyValue = Scalar | TypedValue

/*
 * Users store cursors, so this format must stay readable: base64url of the JSON `[1, ...values]`, then 8 hex digits
 * of FNV-1a over the order and that text. Strings, numbers, booleans and null stand as they are; others are tagged
 * arrays. The checksum catches damage and a changed order. It is no signature, so what is read is checked too.
 */
const VERSION = 1
const CHECKSUM_LENGTH = 8
const LONGEST_CURSOR = 65_536
const KINDS = /^(int|bigint|float|decimal|text|varchar|boolean|date|time|timestamp|binary|uuid)$/
const MOST_DIGITS = 1000

/** The cursor for the row with these keys. */
export function writeCursor(keys: readonly KeyValue[], orderBy: readonly string[]): string {
  const payload = Buffer.from(JSON.stringify([VERSION, ...keys.map(pack)])).toString('base64url')
  if (payload.length + CHECKSUM_LENGTH <= LONGEST_CURSOR) return payload + checksum(payload, orderBy)
  throw new QuernError('LIMIT_EXCEEDED', `A row's keys are too long for a cursor of ${LONGEST_CURSOR} characters.`)
}

/** The keys in a cursor. One that is damaged, or was made for another order, is `INVALID_INPUT`. */
export function readCursor(cursor: unknown, orderBy: readonly string[]): KeyValue[] {
  if (typeof cursor !== 'string' || cursor.length > LONGEST_CURSOR) throw damaged()
  const payload = cursor.slice(0, -CHECKSUM_LENGTH)
  if (cursor.slice(-CHECKSUM_LENGTH) !== checksum(payload, orderBy)) throw damaged()
  try {
    const [version, ...keys] = JSON.parse(Buffer.from(payload, 'base64url').toString()) as unknown[]
    if (version === VERSION && keys.length === orderBy.length) return keys.map(unpack)
  } catch {
    // Reported below.
  }
  throw damaged()
}

/** A key in the form that JSON can hold exactly. */
export function pack(value: KeyValue): unknown {
  if (typeof value === 'bigint') return ['i', String(value)]
  if (value instanceof Date) return ['d', value.getTime()]
  if (value instanceof Uint8Array) return ['b', toBuffer(value).toString('base64')]
  if (!(value instanceof TypedValue)) return value
  const { kind, precision, scale, narrow } = value.type
  return ['t', pack(value.value as Scalar), kind, precision ?? null, scale ?? null, narrow ?? false]
}

function unpack(packed: unknown): KeyValue {
  let value: unknown = packed
  if (Array.isArray(packed)) {
    const [tag, content, kind, precision, scale, narrow] = packed as unknown[]
    if (tag === 'i') value = BigInt(content as string)
    else if (tag === 'd') value = new Date(content as number)
    else if (tag === 'b' && typeof content === 'string') value = Buffer.from(content, 'base64')
    else if (tag === 't' && typeof kind === 'string' && KINDS.test(kind)) {
      const inner = unpack(content)
      if (inner instanceof TypedValue || (kind === 'decimal' && plainDecimal(String(inner)) !== inner)) throw damaged()
      const type = {
        kind: kind as SqlKind,
        precision: digits(precision),
        scale: digits(scale),
        narrow: narrow === true,
      }
      return new TypedValue(type, inner)
    }
  }
  if (!isScalar(value)) throw damaged()
  return value
}

/** A dialect may write these into SQL. */
function digits(value: unknown): number | undefined {
  if (value === null) return undefined
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= MOST_DIGITS) return value
  throw damaged()
}

function checksum(payload: string, orderBy: readonly string[]): string {
  const text = JSON.stringify(orderBy) + payload
  let hash = 0x811c9dc5
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193)
  return (hash >>> 0).toString(16).padStart(CHECKSUM_LENGTH, '0')
}

function damaged(): QuernError {
  return new QuernError('INVALID_INPUT', '"after" is not a cursor that this order gave. Start again without it.')
}
