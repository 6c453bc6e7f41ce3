import type { LexicalRules } from '@quern/core/extend'

/** PostgreSQL's tokens. */
export const lexical: LexicalRules = {
  identifierQuotes: '"',
  escapeStrings: true,
  dollarQuotes: true,
  nestedComments: true,
  returnEndsComment: true,
  atOperators: true,
  nativePlaceholders: '$',
}
