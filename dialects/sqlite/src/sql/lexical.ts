import type { LexicalRules } from '@quern/core/extend'

/** SQLite's tokens. */
export const lexical: LexicalRules = { identifierQuotes: '"`[', nativePlaceholders: '?$:' }
