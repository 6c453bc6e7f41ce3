import { type ScannedSql, Token } from '@quern/core/extend'

/** A run of tokens, by its first and last. */
export type Span = readonly [first: number, last: number]

/** Text that takes the place of the characters from `start` to `end`. */
export type Edit = readonly [start: number, end: number, text: string]

/** The words after which an expression starts. */
const OPENERS = /^(where|and|or|xor|not|on|case|when|then|else|having|select|distinct|by)$/
/** The words that bind an operand at least as tightly as a comparison does. */
const BINDERS = /^(div|mod|collate|binary|interval|like|regexp|rlike|sounds|member|escape)$/
const ENDS_ASSIGNMENTS = /^(where|order|limit|returning|for|on)$/

/** Whether a token is a bare or quoted name. */
export function isName(sql: ScannedSql, token: number): boolean {
  return sql.kind(token) === Token.Quoted || (sql.kind(token) === Token.Word && !OPENERS.test(sql.word(token)))
}

/** Whether an expression starts after this token. */
export function opensExpression(sql: ScannedSql, token: number): boolean {
  return sql.kind(token) === Token.Open || sql.kind(token) === Token.Comma || OPENERS.test(sql.word(token))
}

/** The operator that starts (step 1) or ends (step -1) at a token, and its other end. Empty where there is none. */
export function operatorAt(sql: ScannedSql, token: number, step: 1 | -1): [text: string, far: number] {
  if (sql.kind(token) !== Token.Operator) return [BINDERS.test(sql.word(token)) ? sql.word(token) : '', token]
  let far = token
  while (sql.kind(far + step) === Token.Operator) far += step
  const text = step === 1 ? sql.slice(token, far) : sql.slice(far, token)
  return [text === '&&' || text === '||' ? '' : text, far]
}

/** The name, call or bracket that ends at a token. */
export function operandEnding(sql: ScannedSql, last: number): Span | undefined {
  let first = last
  if (sql.kind(last) === Token.Close) {
    first = sql.partner(last)
    if (isName(sql, first - 1)) first--
  } else if (!isName(sql, last)) return undefined
  while (sql.kind(first - 1) === Token.Dot && isName(sql, first - 2)) first -= 2
  return operatorAt(sql, first - 1, -1)[0] === '' ? [first, last] : undefined
}

/** The name, call or bracket that starts at a token. */
export function operandStarting(sql: ScannedSql, first: number): Span | undefined {
  if (!isName(sql, first) && sql.kind(first) !== Token.Open) return undefined
  let last = first
  while (sql.kind(last + 1) === Token.Dot && isName(sql, last + 2)) last += 2
  if (isName(sql, last) && sql.kind(last + 1) === Token.Open) last++
  if (sql.kind(last) === Token.Open) last = sql.partner(last)
  return operatorAt(sql, last + 1, 1)[0] === '' ? [first, last] : undefined
}

/** The items between a pair of brackets, or the span itself if it is no such pair. */
export function itemsOf(sql: ScannedSql, [first, last]: Span): Span[] {
  const open = sql.word(first) === 'row' ? first + 1 : first
  if (sql.kind(open) !== Token.Open) return [[first, last]]
  return splitAtCommas(sql, [open + 1, last - 1])
}

/** The parts of a span between its own commas. */
export function splitAtCommas(sql: ScannedSql, [first, last]: Span): Span[] {
  const items: Span[] = []
  for (let from = first, token = first; token <= last + 1; token++) {
    if (token <= last && (sql.kind(token) !== Token.Comma || sql.depth(token) !== sql.depth(first))) continue
    items.push([from, token - 1])
    from = token + 1
  }
  return items
}

/** Whether a span is a column's name and no more. */
export function isColumn(sql: ScannedSql, [first, last]: Span): boolean {
  for (let token = first; token < last; token += 2) if (sql.kind(token + 1) !== Token.Dot) return false
  return isName(sql, last)
}

/** The `=` tokens that assign, and do not compare. */
export function assignments(sql: ScannedSql): ReadonlySet<number> {
  const found = new Set<number>()
  let depth = -1
  let awaited = false
  for (let token = 0; token < sql.count; token++) {
    const word = sql.word(token)
    if (
      (word === 'set' && sql.word(token - 1) !== 'character') ||
      (word === 'update' && sql.word(token - 1) === 'key')
    ) {
      depth = sql.depth(token)
      awaited = true
    } else if (sql.depth(token) !== depth) continue
    else if (ENDS_ASSIGNMENTS.test(word)) depth = -1
    else if (sql.kind(token) === Token.Comma) awaited = true
    else if (awaited && sql.slice(token) === '=') {
      found.add(token)
      awaited = false
    }
  }
  return found
}

/** A text with edits that do not overlap. */
export function edited(text: string, edits: readonly Edit[]): string {
  let result = ''
  let at = 0
  for (const [start, end, replacement] of edits.toSorted((a, b) => a[0] - b[0] || a[1] - b[1])) {
    result += text.slice(at, start) + replacement
    at = end
  }
  return result + text.slice(at)
}
