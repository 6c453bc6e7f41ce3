import { type Fragment, type SearchSyntax, STROKED, type TextMatch } from '@quern/core/extend'

/** A LIKE that ignores case. The column's own collation may heed case or ignore accents. */
export function likeIgnoringCase(column: string, pattern: string): string {
  return `cast(${column} as nvarchar(max)) collate Latin1_General_100_CI_AS like ${pattern} escape '!'`
}

/** Each form names its collation, so that the column's own decides nothing. */
export const search: SearchSyntax = {
  matches(column: string, { pattern, accented }: TextMatch): Fragment {
    const params = { quern_word: pattern }
    if (accented === undefined) return { text: likeIgnoringCase(column, '@quern_word'), params }
    // To a collation, a letter with a stroke may be a letter of its own.
    const plain = [...STROKED.letters].reduce(
      (sql, letter, at) => `replace(${sql}, N'${letter}', N'${STROKED.plain[at]}')`,
      byCodePoint(column),
    )
    return { text: `${plain} collate Latin1_General_100_CI_AI like @quern_word escape '!'`, params }
  },

  // The first test is for an index. Only the second heeds case and accents.
  equals: (column: string, values: readonly string[]): Fragment => ({
    text: `${column} in @quern_values and ${byCodePoint(column)} in @quern_values`,
    params: { quern_values: values },
  }),
  byCodePoint,
}

function byCodePoint(column: string): string {
  return `cast(${column} as nvarchar(max)) collate Latin1_General_100_BIN2`
}
