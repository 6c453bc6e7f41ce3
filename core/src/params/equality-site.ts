import type { ScannedSql } from '../sql/scanned-sql.js'
import { Token } from '../sql/scanned-sql.js'
import type { ListSite } from './list-site.js'

/** Whether each operator is negated, and what keeps its meaning for NULL. The longest come first. */
const OPERATORS: readonly (readonly [words: readonly string[], negated: boolean, after: string])[] = [
  [['is', 'not', 'distinct', 'from'], false, ' is true'],
  [['is', 'distinct', 'from'], false, ' is not true'],
  [['is', 'not'], false, ' is not true'],
  [['is'], false, ' is true'],
  [['=', '='], false, ''],
  [['<', '>'], true, ''],
  [['!', '='], true, ''],
  [['='], false, ''],
]

/** How to write `operand = @x`, or `@x = name`, as a test against a list. `undefined` for any other place. */
export function equalitySite(sql: ScannedSql, token: number): ListSite | undefined {
  const matches = (words: readonly string[], first: number): boolean =>
    words.every((word, at) => sql.slice(first + at).toLowerCase() === word) &&
    isApart(sql, first - 1) &&
    isApart(sql, first + words.length)
  for (const [words, negated, after] of OPERATORS) {
    const site = (first: number, last: number, operand: string): ListSite => {
      const start = sql.start(first)
      return {
        start,
        keyword: start,
        end: sql.end(last),
        negated,
        bracketed: true,
        columns: undefined,
        around: [` ${operand} `, after],
      }
    }
    if (matches(words, token - words.length) && isApart(sql, token + 1)) return site(token - words.length, token, '')
    if (!matches(words, token + 1) || !isApart(sql, token - 1)) continue
    const first = token + 1 + words.length
    const last = endOfOperand(sql, first)
    return last === undefined ? undefined : site(token, last, sql.slice(first, last))
  }
  return undefined
}

/** Whether a token leaves its neighbour whole, and is no part of a longer operator or expression. */
function isApart(sql: ScannedSql, index: number): boolean {
  return sql.kind(index) !== Token.Operator && sql.word(index) !== 'collate'
}

/** The last token of a name, or of a call with no parameter in it. */
function endOfOperand(sql: ScannedSql, first: number): number | undefined {
  if (sql.kind(first) !== Token.Word && sql.kind(first) !== Token.Quoted) return undefined
  if (['null', 'not', 'case'].includes(sql.word(first))) return undefined
  let last = first
  while (sql.kind(last + 1) === Token.Dot) last += 2
  if (sql.kind(last + 1) === Token.Open) last = sql.partner(last + 1)
  return isApart(sql, last + 1) && !/[@{]/.test(sql.slice(first, last)) ? last : undefined
}
