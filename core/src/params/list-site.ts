import { type ScannedSql, Token } from '../sql/scanned-sql.js'

/** A run of text, by offsets. */
export type Span = readonly [start: number, end: number]

/** Where the parts of `operand [NOT] IN @list` lie in the text. */
export interface ListSite {
  /** Where the operand starts; the same as `keyword` where that is not certain. */
  readonly start: number
  /** Where `NOT IN` or `IN` starts. */
  readonly keyword: number
  readonly end: number
  readonly negated: boolean
  /** `IN (@x)`, which takes a single value too. */
  readonly bracketed: boolean
  /** The columns of a tuple operand. */
  readonly columns: readonly Span[] | undefined
  /** For an equality that is written as a list: the text to put before and after the `IN (…)`. */
  readonly around?: readonly [before: string, after: string]
}

/** The words after which a condition starts. */
const BOUNDARIES = new Set(['where', 'and', 'or', 'not', 'on', 'when', 'then', 'else', 'having', 'select', 'by', 'xor'])
const LEAVES: readonly number[] = [Token.Word, Token.Quoted, Token.Parameter, Token.Number, Token.String]

/**
 * Recognises a parameter that follows IN. `owner` and `outerOwner` are the words before the brackets around it,
 * since the IN of `position(a in b)` takes no list.
 */
export function listSite(sql: ScannedSql, token: number, owner: string, outerOwner?: string): ListSite | undefined {
  const bracketed = sql.slice(token - 1) === '(' && sql.kind(token + 1) === Token.Close
  const inToken = token - (bracketed ? 2 : 1)
  if (sql.word(inToken) !== 'in' || (bracketed ? outerOwner : owner) === 'position') return undefined
  const negated = sql.word(inToken - 1) === 'not'
  const keyword = negated ? inToken - 1 : inToken
  const tuple = tupleOperand(sql, keyword - 1)
  return {
    start: sql.start(tuple?.first ?? simpleOperand(sql, keyword - 1) ?? keyword),
    keyword: sql.start(keyword),
    end: sql.end(bracketed ? token + 1 : token),
    negated,
    bracketed,
    columns: tuple?.columns,
  }
}

function tupleOperand(sql: ScannedSql, close: number): { first: number; columns: Span[] } | undefined {
  if (sql.slice(close) !== ')') return undefined
  const open = sql.partner(close)
  const first = sql.word(open - 1) === 'row' ? open - 1 : open
  const isCall = isName(sql, first - 1) && !BOUNDARIES.has(sql.word(first - 1))
  if (open < 0 || isCall || sql.word(open + 1) === 'select' || sql.word(open + 1) === 'with') return undefined
  const columns: Span[] = []
  let from = open + 1
  for (let index = from; index <= close; index++) {
    if (index === close || (sql.kind(index) === Token.Comma && sql.depth(index) === sql.depth(open) + 1)) {
      columns.push([sql.start(from), sql.end(index - 1)])
      from = index + 1
    }
  }
  return columns.length > 1 ? { first, columns } : undefined
}

/** The first token of a name, call or bracket that is the whole operand. With operators, precedence would decide. */
function simpleOperand(sql: ScannedSql, last: number): number | undefined {
  let first = last
  if (sql.slice(last) === ')') {
    first = sql.partner(last)
    if (isName(sql, first - 1) && !BOUNDARIES.has(sql.word(first - 1))) first--
  } else if (!LEAVES.includes(sql.kind(last))) return undefined
  while (sql.kind(first - 1) === Token.Dot && isName(sql, first - 2)) first -= 2
  const before = sql.kind(first - 1)
  return before === Token.Open || before === Token.Comma || BOUNDARIES.has(sql.word(first - 1)) ? first : undefined
}

function isName(sql: ScannedSql, index: number): boolean {
  return sql.kind(index) === Token.Word || sql.kind(index) === Token.Quoted
}
