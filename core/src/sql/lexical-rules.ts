import type { ScannedSql } from './scanned-sql.js'

/** How a database divides its SQL into tokens. `'…'` strings and both kinds of comment are taken for granted. */
export interface LexicalRules {
  /** The characters that open a quoted identifier, out of `"`, `` ` `` and `[`. */
  readonly identifierQuotes: string
  /** `"…"` is a string. */
  readonly doubleQuotedStrings?: boolean
  /** A backslash escapes the next character of any string. */
  readonly backslashEscapes?: boolean
  /** A backslash escapes the next character of an `E'…'` string. */
  readonly escapeStrings?: boolean
  /** `$tag$…$tag$` is a string. */
  readonly dollarQuotes?: boolean
  /** `]]` stands for `]` inside a `[…]` identifier. */
  readonly doubledBrackets?: boolean
  /** Block comments nest. */
  readonly nestedComments?: boolean
  /** `#` starts a line comment. */
  readonly hashComments?: boolean
  /** `--` starts a comment only before white space. */
  readonly dashCommentNeedsSpace?: boolean
  /** A carriage return alone ends a line comment, as a line feed does. */
  readonly returnEndsComment?: boolean
  /** The server runs what stands in a block comment that opens with `!` or `M!`. */
  readonly executableComments?: boolean
  /** `@@` is an operator, not the start of a system variable. */
  readonly atOperators?: boolean
  /** Characters that a bare word may hold besides letters, digits, `_` and `$`. */
  readonly wordCharacters?: string
  /** The characters that start the driver's own placeholders, out of `?`, `$` and `:`. Quern refuses those. */
  readonly nativePlaceholders?: string
  /** One text may hold several statements, which the server divides. */
  readonly batches?: boolean
  /** The indexes of the parameter tokens that are the statement's own variables or argument names. */
  ownVariables?(sql: ScannedSql): ReadonlySet<number>
}
