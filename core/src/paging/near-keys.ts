import { isDeepStrictEqual } from 'node:util'
import { plainValue } from '../contract/values.js'
import { toBuffer } from '../values/json-items.js'
import { type KeyValue, pack } from './cursor.js'

type Keys = readonly KeyValue[]

/** Some databases sort by the start of a long value, and compare all of it. Each sorts by at least this much. */
const SORTED_LENGTH = 200

/** Whether a database might hold two rows' keys equal: they differ only in case, accents, padding or final zeros. */
export function mayTie(a: Keys, b: Keys): boolean {
  // The last key is the one meant to differ, so it usually settles this.
  return a.findLastIndex((key, at) => !isDeepStrictEqual(key, b[at]) && !alike(textOf(key), textOf(b[at]))) === -1
}

/** Whether two rows have long keys that a sort might not tell apart. */
export function startAlike(a: Keys, b: Keys | undefined): boolean {
  return a.some((key, at) => {
    const text = textOf(key)
    if (text === undefined || text.length < SORTED_LENGTH) return false
    return alike(text.slice(0, SORTED_LENGTH), textOf(b?.[at])?.slice(0, SORTED_LENGTH))
  })
}

/** Whether two lists hold the same keys, in any order. */
export function sameRows(a: readonly Keys[], b: readonly Keys[]): boolean {
  const sorted = (rows: readonly Keys[]): string[] => rows.map((keys) => JSON.stringify(keys.map(pack))).sort()
  return isDeepStrictEqual(sorted(a), sorted(b))
}

function textOf(key: KeyValue | undefined): string | undefined {
  const value = plainValue(key)
  if (value instanceof Uint8Array) return toBuffer(value).toString('latin1')
  return typeof value === 'string' ? value : undefined
}

function alike(a: string | undefined, b: string | undefined): boolean {
  return a !== undefined && b !== undefined && folded(a) === folded(b)
}

function folded(text: string): string {
  if (/^-?\d+\.\d+$/.test(text)) return text.replace(/\.0+$|(?<=[1-9])0+$/, '')
  // A collation may also give every character beyond the basic plane one weight.
  return text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .toUpperCase()
    .trimEnd()
}
