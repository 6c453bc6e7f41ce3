import type { Dialect, Fragment, TextMatch } from '@quern/core/extend'
import type { Wanted } from '../clauses.js'
import { accentedForms, caseForms } from '../input/letters.js'
import type { Output } from './output.js'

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
  for (const char of word) {
    const forms = caseForms(char)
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
function portableMatch(dialect: Dialect, column: string, { pattern, letters, accented }: TextMatch): Fragment {
  const params = new Map([['quern_word', pattern]])
  const replaced = new Set<string>()
  let sql = column
  accented?.().forEach((forms, at) => {
    const plain = letters[at] as readonly string[]
    for (const form of forms.slice(plain.length)) {
      if (replaced.has(form)) continue
      // The column may be a number, which REPLACE does not take.
      if (replaced.size === 0) sql = `concat(${sql}, '')`
      const name = `quern_letter_${replaced.add(form).size}`
      params.set(name, form).set(`quern_plain_${at}`, plain[0] as string)
      sql = `replace(${sql}, @${name}, @quern_plain_${at})`
    }
  })
  return { text: dialect.likeIgnoringCase(sql, '@quern_word'), params }
}
