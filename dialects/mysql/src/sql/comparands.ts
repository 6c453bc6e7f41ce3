import { type ScannedSql, Token } from '@quern/core/extend'
import {
  assignments,
  type Edit,
  isColumn,
  isName,
  itemsOf,
  operandEnding,
  operandStarting,
  operatorAt,
  type Span,
} from './operands.js'

/** The placeholders of a statement that are compared, as they stand, with one operand. */
export interface Comparand {
  /** Which of the statement's values they are. */
  readonly positions: number[]
  /** Where each is in the text. */
  readonly offsets: number[]
  /** Whether they are compared by order, not for equality. */
  readonly ordered: boolean
  /** The bracket of the IN whose items they are. */
  readonly list: number | undefined
}

interface Place {
  /** The same for placeholders that meet the same operand in the same way. */
  readonly key: string
  readonly ordered?: boolean
  readonly list?: number | undefined
}

/** What has been read so far inside a pair of brackets, or outside all. */
interface Frame {
  readonly open: number
  readonly outer: Frame | undefined
  /** The SELECT whose tables give names their meaning. */
  select: number
  commas: number
  /** The last BETWEEN, and its AND. */
  between: number
  and: number | undefined
  readonly cases: number[]
}

const EQUALITY = /^(=|<>|!=|<=>)$/
const ORDER = /^[<>]=?$/

/**
 * Finds the placeholders that are compared for equality with anything, or by order with a column. An expression that
 * is compared by order, such as a number read from JSON as text, is taken to be meant as a number.
 */
export function findComparands(sql: ScannedSql): Comparand[] {
  const found = new Map<string, Comparand>()
  let frame = newFrame(-1, undefined)
  let position = 0
  for (let token = 0; token < sql.count; token++) {
    const kind = sql.kind(token)
    if (kind === Token.Open) frame = newFrame(token, frame)
    else if (kind === Token.Close) frame = frame.outer ?? frame
    else if (kind === Token.Comma) frame.commas++
    else if (kind === Token.Word) follow(sql.word(token), token, frame)
    else if (kind === Token.Native) {
      const place = placeOf(sql, [token, token], frame, 0)
      if (place !== undefined) {
        const { key, ordered = false, list } = place
        const comparand = found.get(key) ?? { positions: [], offsets: [], ordered, list }
        comparand.positions.push(position)
        comparand.offsets.push(sql.start(token))
        found.set(key, comparand)
      }
      position++
    }
  }
  return [...found.values()]
}

/** Turns `a in (x, y)` into `(a, 0) in ((x, 0), (y, 0))`, which is compared item by item, each by its type. */
export function asTuples(sql: ScannedSql, list: number): Edit[] {
  const operand = operandEnding(sql, list - (sql.word(list - 2) === 'not' ? 3 : 2))
  if (operand === undefined || itemsOf(sql, operand).length > 1) return []
  return [operand, ...itemsOf(sql, [list, sql.partner(list)])].flatMap(([first, last]): Edit[] => [
    [sql.start(first), sql.start(first), '('],
    [sql.end(last), sql.end(last), ', 0)'],
  ])
}

function newFrame(open: number, outer: Frame | undefined): Frame {
  return { open, outer, select: outer?.select ?? -1, commas: 0, between: -1, and: -1, cases: [] }
}

function follow(word: string, token: number, frame: Frame): void {
  if (word === 'select') frame.select = token
  else if (word === 'case') frame.cases.push(token)
  else if (word === 'end') frame.cases.pop()
  else if (word === 'and') frame.and ??= token
  else if (word === 'between') {
    frame.between = token
    frame.and = undefined
  }
}

/** `span` is a placeholder, or a tuple that has it as its item number `item`. */
function placeOf(sql: ScannedSql, span: Span, frame: Frame, item: number): Place | undefined {
  const [first, last] = span
  const [before, beforeStart] = operatorAt(sql, first - 1, -1)
  const [after, afterEnd] = operatorAt(sql, last + 1, 1)
  const against = (operand: Span | undefined, ordered: boolean): Place | undefined => {
    const own = operand && (itemsOf(sql, operand)[item] ?? operand)
    if (own && isColumn(sql, own)) return { key: `${frame.select} ${ordered} ${sql.slice(...own)}`, ordered }
    // JSON's own numbers and booleans equal no text.
    if (ordered || (own && sql.word(own[0]) === 'json_extract')) return undefined
    return { key: `${first} ${item}` }
  }
  if (before !== '' || after !== '') {
    const operator = before === '' || after === '' ? before + after : ''
    if (!EQUALITY.test(operator) && !ORDER.test(operator)) return undefined
    if (sql.derive(assignments).has(first - 1)) return undefined
    const operand = after === '' ? operandEnding(sql, beforeStart - 1) : operandStarting(sql, afterEnd + 1)
    return against(operand, ORDER.test(operator))
  }

  const previous = sql.word(first - 1)
  const keyword = sql.word(last + 1) === 'not' ? last + 2 : last + 1
  if (first - 1 === frame.between || first - 1 === frame.and) {
    const negated = sql.word(frame.between - 1) === 'not'
    return first === 0 ? undefined : against(operandEnding(sql, frame.between - (negated ? 2 : 1)), true)
  }
  if (sql.word(keyword) === 'between') return against(operandStarting(sql, keyword + 1), true)
  if (sql.word(keyword) === 'in' || previous === 'case') return against(undefined, false)
  if (previous === 'when' && sql.word(last + 1) === 'then') {
    const start = frame.cases.at(-1) ?? -1
    return sql.word(start + 1) === 'when' ? undefined : { key: `${start} ${item}` }
  }
  return isItem(sql, span, frame) ? placeOfItem(sql, frame, item) : undefined
}

function isItem(sql: ScannedSql, [first, last]: Span, { open, select }: Frame): boolean {
  const starts = first - 1 === open || sql.kind(first - 1) === Token.Comma
  return starts && select < open && (sql.kind(last + 1) === Token.Close || sql.kind(last + 1) === Token.Comma)
}

function placeOfItem(sql: ScannedSql, { open, outer, commas }: Frame, item: number): Place | undefined {
  const owner = sql.word(open - 1)
  if (owner === 'in' || owner === 'nullif') return { key: `${open} ${item}`, list: owner === 'in' ? open : undefined }
  const isCall = isName(sql, open - 1) && owner !== 'row' && owner !== 'between'
  if (isCall || outer === undefined) return undefined
  return placeOf(sql, [owner === 'row' ? open - 1 : open, sql.partner(open)], outer, commas || item)
}
