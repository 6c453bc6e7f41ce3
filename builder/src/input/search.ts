import { QuernError } from '@quern/core'
import { listNames, withoutAccents } from '@quern/core/extend'
import type { Sql } from '../by-dialect.js'
import { type Condition, unless } from '../clauses.js'
import { userText } from './user-text.js'

/** The options of `search`. */
export interface SearchOptions {
  /** With `'ignore'`, `agua` finds `Água`, and `água` finds `Agua`. */
  readonly accents?: 'ignore' | undefined
  /** With `'web'`, `"two words"` is a phrase and `-word` excludes. */
  readonly syntax?: 'web' | undefined
}

const MOST_WORDS = 100
/** Some databases spell out every accented form of each letter, and limit the size of a pattern. */
const LONGEST_ACCENTLESS = 150
const WORD = /[^\s\p{Cc}]+/gu
/** Phones type curly quotes. */
const WEB_TERM = /(-?)(?:["“”„]([^"“”„]*)["“”„]?|([^\s\p{Cc}"“”„]+))/gu

/** A condition for each distinct word of an end user's text. Control characters divide words, as white space does. */
export function searchConditions(columns: readonly Sql[], input: unknown, options?: SearchOptions): Condition[] {
  if (options !== undefined) checkOptions(options)
  const ignoreAccents = options?.accents === 'ignore'
  const typed = userText(input, 'search').toWellFormed().normalize()
  const text = ignoreAccents ? withoutAccents(typed) : typed
  const [wanted, excluded] = options?.syntax === 'web' ? webTerms(text) : [new Set(text.match(WORD)), new Set<string>()]
  const count = wanted.size + excluded.size
  if (count > MOST_WORDS) {
    throw new QuernError('INVALID_INPUT', `The search text has ${count} words; the limit is ${MOST_WORDS}.`)
  }
  const holds = (word: string, within: readonly Sql[]): Condition => {
    if (!ignoreAccents || word.length <= LONGEST_ACCENTLESS) return { columns: within, word, ignoreAccents }
    const message = `The search text has a word or phrase of ${word.length} characters; the limit is ${LONGEST_ACCENTLESS}.`
    throw new QuernError('INVALID_INPUT', message)
  }
  const conditions = Array.from(wanted, (word) => holds(word, columns))
  for (const word of excluded) {
    for (const column of columns) conditions.push(unless(holds(word, [column]), column))
  }
  return conditions
}

function webTerms(text: string): [wanted: Set<string>, excluded: Set<string>] {
  const wanted = new Set<string>()
  const excluded = new Set<string>()
  for (const [, minus, phrase, word] of text.matchAll(WEB_TERM)) {
    const term = word ?? phrase?.match(WORD)?.join(' ')
    // A dash alone is an exclusion that is not yet typed.
    if (term !== undefined && word !== '-') (minus === '' ? wanted : excluded).add(term)
  }
  return [wanted, excluded]
}

function checkOptions(options: SearchOptions): void {
  for (const [name, value] of Object.entries(options ?? {})) {
    const known = name === 'accents' ? 'ignore' : name === 'syntax' ? 'web' : undefined
    if (value === undefined || value === known) continue
    const message = `search() takes the options { accents: 'ignore', syntax: 'web' }, so ${listNames([name])} is wrong.`
    throw new QuernError('CONFIG', message)
  }
}
