import type { Fragment, SearchSyntax, TextMatch } from '@quern/core/extend'

/** The name under which the driver gives each handle core's `withoutAccents`. */
export const WITHOUT_ACCENTS = 'quern_without_accents'

/** A LIKE that ignores case. */
export function likeIgnoringCase(column: string, pattern: string): string {
  return `${column} like ${pattern} escape '!'`
}

/** LIKE ignores the case of ASCII only. So it picks the rows that could match, quickly, and GLOB decides. */
export const search: SearchSyntax = {
  matches(column: string, { pattern, letters, foldsBeyondAscii, atStart, accented }: TextMatch): Fragment {
    // Only a value with more bytes than characters is worth a call to JavaScript.
    const text =
      accented === undefined
        ? column
        : `iif(length(cast(${column} as blob)) > length(${column}), ${WITHOUT_ACCENTS}(${column}), ${column})`
    const like = likeIgnoringCase(text, '@quern_word')
    if (!foldsBeyondAscii && (accented !== undefined || !letters.some(isBeyondLike))) {
      return { text: like, params: { quern_word: pattern } }
    }
    const loose = letters.map((forms) => (isBeyondLike(forms) ? '_' : (forms[0] as string).replace(/[!%_]/, '!$&')))
    const exact = letters.map((forms) =>
      forms.length > 1 || /[*?[]/.test(forms.join()) ? `[${forms.join('')}]` : forms[0],
    )
    return {
      text: `${like} and ${text} glob @quern_glob`,
      params: {
        quern_word: `${atStart ? '' : '%'}${loose.join('')}%`,
        quern_glob: `${atStart ? '' : '*'}${exact.join('')}*`,
      },
    }
  },
}

function isBeyondLike(forms: readonly string[]): boolean {
  return forms.length > 1 && forms.some((form) => form > '\x7f')
}
