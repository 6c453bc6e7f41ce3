import { type KeyValue, readCursor, writeCursor } from './cursor.js'

/** A place among ordered rows, and the way to go from it. */
export interface Position {
  readonly keys: readonly KeyValue[]
  readonly backward: boolean
  /** Whether the row with these keys is still to come. */
  readonly inclusive: boolean
  /** How many rows are known to share the first key; 0 where they are few. */
  readonly ties: number
}

/*
 * Users store cursors, so this format must stay readable. A position that is more than "after these keys" has a
 * prefix: `a` for after or `b` for before, then `i` if it is inclusive, then its ties and `_`. The checksum covers the
 * prefix, which is put with a NUL before the order's first name.
 */
const PREFIX = /^([ab])(i?)(\d{1,16})_/

/** The cursor for a position in an order. */
export function writePosition({ keys, backward, inclusive, ties }: Position, order: readonly string[]): string {
  const prefix = backward || inclusive || ties > 0 ? `${backward ? 'b' : 'a'}${inclusive ? 'i' : ''}${ties}_` : ''
  return prefix + writeCursor(keys, prefixed(order, prefix))
}

/** A cursor's position. One that is damaged, or was made for no spelling of this order, is `INVALID_INPUT`. */
export function readPosition(cursor: unknown, [order = [], ...others]: readonly (readonly string[])[]): Position {
  const [prefix = '', way, inclusive, ties = 0] = (typeof cursor === 'string' && PREFIX.exec(cursor)) || []
  try {
    const keys = readCursor(prefix === '' ? cursor : String(cursor).slice(prefix.length), prefixed(order, prefix))
    return { keys, backward: way === 'b', inclusive: inclusive === 'i', ties: Number(ties) }
  } catch (error) {
    if (others.length === 0) throw error
    return readPosition(cursor, others)
  }
}

function prefixed(order: readonly string[], prefix: string): readonly string[] {
  return prefix === '' ? order : order.with(0, `${prefix}\0${order[0]}`)
}
