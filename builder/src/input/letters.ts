import { withoutAccents } from '@quern/core/extend'

type Table = ReadonlyMap<string, readonly string[]>

/** No later code point has a case. */
const LAST_CASED = 0x1e943
/** No later code point is a letter or sign with an accent that splits off. */
const LAST_ACCENTED = 0x2adc

/** Turkish pairs İ with i, and I with ı. A small i and a small ı stay different letters. */
const DOTTED: Table = new Map([
  ['i', ['i', 'I', 'İ']],
  ['İ', ['İ', 'i', 'I']],
  ['I', ['I', 'i', 'İ', 'ı']],
  ['ı', ['ı', 'I']],
])

// Facts of Unicode, worked out on first use because most programs never need them.
let byCase: Table | undefined
let byPlainLetter: Table | undefined

/** A character in every case, itself included: σ, ς and Σ. */
export function caseForms(char: string): readonly string[] {
  const dotted = DOTTED.get(char)
  if (dotted !== undefined) return dotted
  if (char <= '\x7f') return /[a-z]/i.test(char) ? [char.toLowerCase(), char.toUpperCase()] : [char]
  byCase ??= groupBy(0x41, LAST_CASED, (other) => (/\p{Cased}/u.test(other) ? folded(other) : undefined))
  return byCase.get(folded(char)) ?? [char]
}

/** The characters that are one of these with an accent. */
export function accentedForms(plain: readonly string[]): string[] {
  byPlainLetter ??= groupBy(0xc0, LAST_ACCENTED, (other) => {
    const letter = withoutAccents(other)
    return letter === other ? undefined : letter
  })
  return plain.flatMap((char) => byPlainLetter?.get(char) ?? []).filter((form) => !plain.includes(form))
}

/** One character for all the cases of a letter. A change of length, as from ß to SS, is not followed. */
function folded(char: string): string {
  const upper = char.toUpperCase()
  const lower = (upper.length === char.length ? upper : char).toLowerCase()
  return lower.length === char.length ? lower : char
}

function groupBy(first: number, last: number, keyOf: (char: string) => string | undefined): Table {
  const table = new Map<string, string[]>()
  for (let code = first; code <= last; code++) {
    const char = String.fromCodePoint(code)
    const key = keyOf(char)
    if (key !== undefined) table.set(key, [...(table.get(key) ?? []), char])
  }
  return table
}
