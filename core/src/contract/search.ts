import type { Fragment } from '../sql/fragment.js'

/** An end user's text, to be found in a column whatever its case. */
export interface TextMatch {
  /** As a LIKE pattern, escaped as for `Dialect.likeIgnoringCase`. */
  readonly pattern: string
  /** For each of its characters, the forms that it has in any case. */
  readonly letters: readonly (readonly string[])[]
  /** Whether some letter beyond ASCII has several forms, which a LIKE may not know. */
  readonly foldsBeyondAscii: boolean
  /** Whether the column must start with it. */
  readonly atStart: boolean
  /** Set where accents are ignored. The text then has none, and this gives `letters` with their accented forms too. */
  readonly accented: (() => readonly (readonly string[])[]) | undefined
}

/** The conditions behind `search` and `filterBy`. None may fail on any text, whatever the column's character set. */
export interface SearchSyntax {
  matches(column: string, match: TextMatch): Fragment
  /** The column is exactly one of the values. By default `=` and `in` are trusted. */
  equals?(column: string, values: readonly string[]): Fragment
  /** The column's text, in a form that compares by code point. By default the column. */
  byCodePoint?(column: string): string
}
