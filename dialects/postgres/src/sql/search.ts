import {
  type Fragment,
  PlannedValue,
  regexLiteral,
  type SearchSyntax,
  STROKED,
  type TextMatch,
} from '@quern/core/extend'

/** A LIKE that ignores case. */
export function likeIgnoringCase(column: string, pattern: string): string {
  return `cast(${column} as text) ilike ${pattern} escape '!'`
}

/** Each form can use a `pg_trgm` index: on the column, or with accents ignored on `withoutAccents` of it. */
export const search: SearchSyntax = {
  matches(column: string, { pattern, letters, foldsBeyondAscii, atStart, accented }: TextMatch): Fragment {
    const text = accented === undefined ? `cast(${column} as text)` : withoutAccents(column)
    // ILIKE knows only the letters of the locale, which in "C" are ASCII's.
    const [test, value] = foldsBeyondAscii
      ? ['~ @quern_word', (atStart ? '^' : '') + letters.map(anyOf).join('')]
      : ["ilike @quern_word escape '!'", pattern]
    // A plan made without the word would walk the ORDER BY's index, and read the whole table for a rare one.
    return { text: `${text} ${test}`, params: { quern_word: new PlannedValue({ kind: 'text' }, value) } }
  },
  byCodePoint: (column: string): string => `cast(${column} as text) collate "C"`,
}

/** Users' indexes repeat this expression, so it must never change. */
function withoutAccents(column: string): string {
  const stripped = `regexp_replace(normalize(cast(${column} as text), NFD), '[\\u0300-\\u036f]', '', 'g')`
  return `translate(normalize(${stripped}, NFC), '${STROKED.letters}', '${STROKED.plain}')`
}

/** Not a class, which in an SQL_ASCII database would match single bytes. */
function anyOf(forms: readonly string[]): string {
  return forms.length === 1 ? regexLiteral(forms[0] as string) : `(?:${forms.join('|')})`
}
