import { QuernError } from '@quern/core'
import { type Dialect, type Fragment, type TextMatch, withoutAccents } from '@quern/core/extend'
import type { Wanted } from '../clauses.js'
import { accentedForms, caseForms } from '../input/letters.js'
import type { Output } from './output.js'

/** Databases limit how deep an expression may be. */
const DEEPEST_REPLACE = 240

/** Writes `a holds the word OR b holds it`. */
export function writeWanted(out: Output, wanted: Wanted): void {
  const { dialect } = out.context
  const match = matchOf(wanted, `!%_${dialect.likeSpecials ?? ''}`)
  wanted.columns.forEach((column, index) => {
    if (index > 0) out.text(' OR ')
    const sql = out.operand(column)
    out.fragments.push(dialect.search?.matches(sql, match) ?? portableMatch(dialect, sql, match))
  })
}

function matchOf({ word, atStart = false, ignoreAccents }: Wanted, specials: string): TextMatch {
  const letters: (readonly string[])[] = []
  let pattern = atStart ? '' : '%'
  let foldsBeyondAscii = false
  // In a word that is all ASCII, I is only the capital of i, as it is to a LIKE.
  const ascii = /^[ -~]*$/.test(word)
  for (const char of word) {
    const forms = caseForms(ascii ? char.toLowerCase() : char)
    letters.push(forms)
    pattern += specials.includes(char) ? `!${char}` : char
    foldsBeyondAscii ||= char > '\x7f' && forms.length > 1
  }
  const accented = ignoreAccents
    ? (): string[][] => letters.map((forms) => [...forms, ...accentedForms(forms)])
    : undefined
  return { pattern: `${pattern}%`, letters, foldsBeyondAscii, atStart, accented }
}

/** For a dialect with no `search`: REPLACE takes the accents off those of the column's letters that could match. */
function portableMatch(dialect: Dialect, column: string, { pattern, accented }: TextMatch): Fragment {
  const params = new Map([['quern_word', pattern]])
  const forms = new Set(accented?.().flatMap((all) => all.map((form) => form.toLowerCase())))
  const replaced = [...forms].filter((form) => withoutAccents(form) !== form)
  if (replaced.length > DEEPEST_REPLACE) {
    throw new QuernError('INVALID_INPUT', 'A word or phrase of the search has too many different letters. Shorten it.')
  }
  // The column may be a number, which LOWER does not take.
  let sql = replaced.length === 0 ? column : `lower(concat(${column}, ''))`
  for (const [at, form] of replaced.entries()) {
    params.set(`quern_from_${at}`, form).set(`quern_to_${at}`, withoutAccents(form))
    sql = `replace(${sql}, @quern_from_${at}, @quern_to_${at})`
  }
  return { text: dialect.likeIgnoringCase(sql, '@quern_word'), params }
}
