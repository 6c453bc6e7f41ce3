import { type Fragment, regexLiteral, type SearchSyntax, type TextMatch } from '@quern/core/extend'

/** In letters. MariaDB refuses a pattern that compiles to more than 64 kB. */
const LONGEST_REGEX = 500
/** The accents of text that was stored decomposed. */
const LOOSE_ACCENTS = '[\u0300-\u036f]*'

/** A LIKE that ignores case. The column's own collation may heed case or ignore accents. */
export function likeIgnoringCase(column: string, pattern: string): string {
  return `lower(convert(${column} using utf8mb4)) collate utf8mb4_bin like lower(${pattern}) escape '!'`
}

/** Each form converts the column first, since comparing a `latin1` one with an emoji is an error. */
export const search: SearchSyntax = {
  matches(column: string, { pattern, letters, foldsBeyondAscii, atStart, accented }: TextMatch): Fragment {
    if (accented === undefined && (!foldsBeyondAscii || letters.length > LONGEST_REGEX)) {
      return { text: likeIgnoringCase(column, '@quern_word'), params: { quern_word: pattern } }
    }
    // LOWER knows only an old Unicode's letters, and each collation has its own idea of an accent.
    const classes = (accented?.() ?? letters).map((forms) => `[${forms.map(regexLiteral).join('')}]`)
    const regex = (atStart ? '\\A' : '') + classes.join(accented === undefined ? '' : LOOSE_ACCENTS)
    return {
      text: `convert(${column} using utf8mb4) collate utf8mb4_bin regexp @quern_word`,
      params: { quern_word: regex },
    }
  },

  // The first test is for an index. Only the second heeds case, accents and final spaces.
  equals(column: string, values: readonly string[]): Fragment {
    const params = new Map<string, unknown>([['quern_values', values]])
    let indexed = `${column} in @quern_values`
    if (values.some((value) => /[^\0-\x7f]/.test(value))) {
      const tests = values.map((value, at) => {
        params.set(`quern_value_${at}`, value)
        return `${column} = convert(@quern_value_${at} using utf8mb4) collate utf8mb4_bin`
      })
      indexed = `(${tests.join(' or ')})`
    }
    return { text: `${indexed} and ${byCodePoint(column)} in @quern_values`, params }
  },
  byCodePoint,
}

function byCodePoint(column: string): string {
  return `cast(convert(${column} using utf8mb4) as binary)`
}
