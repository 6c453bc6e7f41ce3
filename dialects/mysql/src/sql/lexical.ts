import type { LexicalRules } from '@quern/core/extend'

/** MySQL's tokens, under its default `sql_mode`. */
export const lexical: LexicalRules = {
  identifierQuotes: '`',
  doubleQuotedStrings: true,
  backslashEscapes: true,
  hashComments: true,
  dashCommentNeedsSpace: true,
  executableComments: true,
  nativePlaceholders: '?',
}
