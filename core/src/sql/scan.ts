import { QuernError } from '../errors/quern-error.js'
import type { LexicalRules } from './lexical-rules.js'
import { ScannedSql, TOKEN_WIDTH, Token, type TokenKind } from './scanned-sql.js'

/** The longest statement or script, in UTF-16 code units. */
export const MAX_SQL_LENGTH: number = 32 * 1024 * 1024

const NAME = /[\p{L}\p{Nl}_][\p{L}\p{N}\p{M}_]*/uy
const LITERAL = /\{=[\p{L}\p{Nl}_][\p{L}\p{N}\p{M}_]*\}/uy
const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y
const EXECUTABLE_COMMENT = /\/\*M?!\d*/y
const PUNCTUATION: Readonly<Record<string, TokenKind>> = {
  '(': Token.Open,
  '[': Token.Open,
  ')': Token.Close,
  ']': Token.Close,
  ',': Token.Comma,
  ';': Token.Semicolon,
  '.': Token.Dot,
}

/**
 * Finds what a script holds besides SQL, such as a client's commands. It is asked before each token and comment, and
 * gives the offset to go on from: `at` itself for SQL. `statement` is where the first token since the last `;` starts.
 */
export type PassOver = (at: number, statement: number) => number

/** Divides SQL into tokens, in linear time. An unclosed string, name or comment is `INVALID_STATEMENT`. */
export function scan(text: string, rules: LexicalRules, passOver?: PassOver): ScannedSql {
  checkSqlLength(text)
  return new Scanner(text, rules).scan(passOver)
}

/** Refuses text past the size limit. */
export function checkSqlLength(text: string): void {
  if (text.length <= MAX_SQL_LENGTH) return
  const message = `The SQL text has ${text.length} characters; the limit is ${MAX_SQL_LENGTH}. Send data as parameters.`
  throw new QuernError('LIMIT_EXCEEDED', message)
}

/** `line 3, column 14` for an offset into a text. */
export function positionOf(text: string, offset: number): string {
  let line = 1
  let lineStart = 0
  for (let at = text.indexOf('\n'); at !== -1 && at < offset; at = text.indexOf('\n', at + 1)) {
    line++
    lineStart = at + 1
  }
  return `line ${line}, column ${offset - lineStart + 1}`
}

function isDigit(code: number): boolean {
  return code >= 48 && code <= 57
}

function isSpace(code: number): boolean {
  return code <= 32 || code === 0xa0 || code === 0xfeff
}

function isLetter(code: number): boolean {
  return (code >= 97 && code <= 122) || (code >= 65 && code <= 90) || code === 95 || (code > 127 && !isSpace(code))
}

class Scanner {
  readonly #text: string
  readonly #rules: LexicalRules
  readonly #comments: [number, number][] = []
  #tokens = new Int32Array(64 * TOKEN_WIDTH)
  #used = 0
  #depth = 0
  #statement: number | undefined

  constructor(text: string, rules: LexicalRules) {
    this.#text = text
    this.#rules = rules
  }

  scan(passOver: PassOver | undefined): ScannedSql {
    const text = this.#text
    // A no-break space or a byte-order mark comes with pasted text, and a server would take it for a letter.
    let tidy = ''
    let copied = 0
    for (let at = 0; at < text.length; ) {
      const code = text.charCodeAt(at)
      if (code <= 32) at++
      else if (isSpace(code)) {
        tidy += `${text.slice(copied, at)} `
        copied = ++at
      } else {
        const next = passOver === undefined ? at : passOver(at, this.#statement ?? at)
        at = next > at ? next : this.#token(at, code)
      }
    }
    return new ScannedSql(tidy + text.slice(copied), this.#tokens.slice(0, this.#used), this.#comments)
  }

  #token(at: number, code: number): number {
    if (isLetter(code)) return this.#word(at)
    return isDigit(code) ? this.#add(Token.Number, at, this.#endOfWord(at)) : this.#symbol(at, this.#text[at] as string)
  }

  #word(start: number): number {
    const text = this.#text
    if (this.#rules.escapeStrings && text[start + 1] === "'" && (text[start] === 'e' || text[start] === 'E')) {
      return this.#add(Token.String, start, this.#endOfQuoted(start + 1, "'", true, 'string'))
    }
    return this.#add(Token.Word, start, this.#endOfWord(start))
  }

  #symbol(at: number, char: string): number {
    const rules = this.#rules
    const text = this.#text
    if (char === "'" || (char === '"' && rules.doubleQuotedStrings)) {
      return this.#add(Token.String, at, this.#endOfQuoted(at, char, rules.backslashEscapes === true, 'string'))
    }
    if (rules.identifierQuotes.includes(char)) {
      return this.#add(Token.Quoted, at, this.#endOfQuoted(at, char === '[' ? ']' : char, false, 'quoted name'))
    }
    if (char === '@') return this.#at(at)
    if (char === '#' && rules.hashComments) return this.#lineComment(at)
    if (char === '-' && text[at + 1] === '-') {
      if (!rules.dashCommentNeedsSpace || !(text.charCodeAt(at + 2) > 32)) return this.#lineComment(at)
    }
    if (char === '/' && text[at + 1] === '*') return this.#blockComment(at)
    if (char === '{' && this.#match(LITERAL, at) > 0) return this.#add(Token.Literal, at, LITERAL.lastIndex)
    if (char === '$' && rules.dollarQuotes && this.#match(DOLLAR_TAG, at) > 0) return this.#dollarString(at)
    if (rules.nativePlaceholders?.includes(char)) {
      if (char === '?') return this.#add(Token.Native, at, at + 1)
      const end = this.#endOfWord(at + 1)
      if (end > at + 1) return this.#add(Token.Native, at, end)
    }
    if (rules.wordCharacters?.includes(char)) return this.#add(Token.Word, at, this.#endOfWord(at))
    return this.#add(PUNCTUATION[char] ?? Token.Operator, at, at + 1)
  }

  #at(at: number): number {
    const text = this.#text
    if (text[at + 1] === '@') {
      // `doc@@@query` is the operator and then a parameter.
      if (this.#rules.atOperators) return this.#add(Token.Operator, this.#add(Token.Operator, at, at + 1), at + 2)
      return this.#add(Token.SystemVariable, at, this.#endOfWord(at + 2))
    }
    // An account name such as 'app'@localhost has no parameter in it.
    const afterQuote = this.#used > 0 && this.#tokens[this.#used - 2] === at && '\'"`'.includes(text[at - 1] as string)
    const end = afterQuote ? -1 : this.#match(NAME, at + 1)
    return end > 0 ? this.#add(Token.Parameter, at, end) : this.#add(Token.Operator, at, at + 1)
  }

  #lineComment(start: number): number {
    const text = this.#text
    const other = this.#rules.returnEndsComment ? 13 : 10
    let end = start
    while (end < text.length && text.charCodeAt(end) !== 10 && text.charCodeAt(end) !== other) end++
    this.#comments.push([start, end])
    return end
  }

  #blockComment(start: number): number {
    const text = this.#text
    // Its contents are scanned as SQL, and its two ends as operators, so that nothing trims it as a comment.
    if (this.#rules.executableComments && this.#match(EXECUTABLE_COMMENT, start) > 0) {
      return this.#add(Token.Operator, start, EXECUTABLE_COMMENT.lastIndex)
    }
    let open = 1
    for (let at = start + 2; at < text.length; at++) {
      if (text[at] === '*' && text[at + 1] === '/') {
        at++
        if (--open > 0) continue
        this.#comments.push([start, at + 1])
        return at + 1
      }
      if (text[at] === '/' && text[at + 1] === '*' && this.#rules.nestedComments) {
        at++
        open++
      }
    }
    throw this.#unclosed('comment', start)
  }

  #dollarString(start: number): number {
    const tag = this.#text.slice(start, DOLLAR_TAG.lastIndex)
    const close = this.#text.indexOf(tag, start + tag.length)
    if (close === -1) throw this.#unclosed('dollar-quoted string', start)
    return this.#add(Token.String, start, close + tag.length)
  }

  #endOfQuoted(start: number, quote: string, backslashes: boolean, what: string): number {
    const text = this.#text
    const doubles = quote !== ']' || this.#rules.doubledBrackets === true
    for (let at = start + 1; at < text.length; at++) {
      const char = text[at]
      if (char === '\\' && backslashes) at++
      else if (char === quote) {
        if (!doubles || text[at + 1] !== quote) return at + 1
        at++
      }
    }
    throw this.#unclosed(what, start)
  }

  #endOfWord(start: number): number {
    const text = this.#text
    const extra = this.#rules.wordCharacters
    let at = start
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at)
      if (!isLetter(code) && !isDigit(code) && code !== 36 && !extra?.includes(text[at] as string)) break
    }
    return at
  }

  #match(pattern: RegExp, at: number): number {
    pattern.lastIndex = at
    return pattern.test(this.#text) ? pattern.lastIndex : -1
  }

  #add(kind: TokenKind, start: number, end: number): number {
    if (this.#used === this.#tokens.length) {
      const grown = new Int32Array(this.#used * 2)
      grown.set(this.#tokens)
      this.#tokens = grown
    }
    if (kind === Token.Close) this.#depth--
    this.#statement = kind === Token.Semicolon ? undefined : (this.#statement ?? start)
    const tokens = this.#tokens
    tokens[this.#used++] = kind
    tokens[this.#used++] = start
    tokens[this.#used++] = end
    tokens[this.#used++] = this.#depth
    if (kind === Token.Open) this.#depth++
    return end
  }

  #unclosed(what: string, start: number): QuernError {
    const message = `The ${what} that starts at ${positionOf(this.#text, start)} is never closed.`
    return new QuernError('INVALID_STATEMENT', message, { sql: this.#text })
  }
}
