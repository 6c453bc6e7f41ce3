const ACCENTS = /[\u0300-\u036f]/g

/**
 * The letters whose mark Unicode does not split off, and what each is without it. Users' indexes spell these out, so
 * they must never change.
 */
export const STROKED: { readonly letters: string; readonly plain: string } = {
  letters: 'øØłŁđĐħĦı',
  plain: 'oOlLdDhHi',
}
const STROKED_LETTER = new RegExp(`[${STROKED.letters}]`, 'g')

/** Text as a search that ignores accents sees it. It is composed again, so that Hangul and kana stay whole. */
export function withoutAccents(text: string): string {
  return text
    .normalize('NFD')
    .replace(ACCENTS, '')
    .normalize('NFC')
    .replace(STROKED_LETTER, (letter) => STROKED.plain.charAt(STROKED.letters.indexOf(letter)))
}
