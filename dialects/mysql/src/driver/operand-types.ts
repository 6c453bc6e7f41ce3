import { type ScannedSql, scan, Token } from '@quern/core/extend'
import type { Comparand } from '../sql/comparands.js'
import { lexical } from '../sql/lexical.js'
import { type Edit, edited } from '../sql/operands.js'
import type { Pair, TableSite } from '../sql/table-sites.js'
import type { OperandType } from '../values/comparison-plan.js'
import type { Executor } from './executor.js'
import { errnoOf, explain } from './explain.js'
import type { Link } from './link.js'
import type { Step } from './pipeline.js'

const [ILLEGAL_TYPES, ILLEGAL_COLLATIONS] = [4078, 1270]
const PAGING = /^(limit|offset|first|next)$/
const TEXT_NAME = /\b((var)?char|(tiny|medium|long)?blob|enum|set)\b/
const INTEGER_NAME = /\b(tiny|small|medium|big)?int\b/
/** By the protocol's numbers. */
const INTEGER_TYPES = [1, 2, 3, 8, 9]
const TEXT_TYPES = [15, 247, 248, 249, 250, 251, 252, 253, 254]
const TIME_TYPE = 11

/** MySQL reports a type for each parameter, which it takes from the other operand. */
export function reportedType(parameters: Uint8Array, { positions }: Comparand): OperandType {
  const type = parameters[positions[0] as number] as number
  if (TEXT_TYPES.includes(type)) return 'text'
  return INTEGER_TYPES.includes(type) ? 'integer' : type === TIME_TYPE ? 'time' : 'other'
}

/**
 * MariaDB reports none, but names an operand's type as it refuses to compare it with a row. It is asked in plain text
 * where that works, since a refused PREPARE shows in the server's counters as a statement that was never closed.
 */
export function rowProbe(link: Link, sql: string, { offsets }: Comparand): Step {
  return Object.assign(link.query(`explain ${withRowAt(sql, offsets[0] as number)}`), { optional: true })
}

/** The type that a probe's error names, if it names one. */
export function namedType(error: unknown): OperandType | undefined {
  if (error === undefined || errnoOf(error) !== ILLEGAL_TYPES) return undefined
  const { message } = error as Error
  return TEXT_NAME.test(message) ? 'text' : INTEGER_NAME.test(message) ? 'integer' : 'other'
}

/** An operand's type, given the error of its `rowProbe`. */
export async function probedType(
  executor: Executor,
  sql: string,
  { offsets }: Comparand,
  rowError: unknown,
): Promise<OperandType> {
  if (rowError !== undefined && !isComplaint(rowError)) throw rowError
  const named = namedType(rowError)
  if (named !== undefined) return named
  // In a tuple, a BETWEEN or a CASE it takes a point, which only text may be compared with.
  const offset = offsets[0] as number
  const error = await refusal(executor.describe(edited(sql, [[offset, offset + 1, 'point(0, 0)']])))
  const type = error === undefined ? 'text' : namedType(error)
  if (type !== undefined) return type
  // Most likely the statement is at fault itself, and the error to give is the one about its own text.
  await executor.describe(sql)
  return 'text'
}

/** A statement with a row in the place of one placeholder, and something harmless for each of the others. */
function withRowAt(text: string, offset: number): string {
  const sql = scan(text, lexical)
  const edits: Edit[] = []
  for (let token = 0; token < sql.count; token++) {
    if (sql.kind(token) !== Token.Native) continue
    const counts = PAGING.test(sql.word(token - 1)) || sql.word(token - 3) === 'limit'
    edits.push([
      sql.start(token),
      sql.end(token),
      sql.start(token) === offset ? ' row(0, 0) ' : counts ? ' 1 ' : " '1' ",
    ])
  }
  return edited(text, edits)
}

/** The collation of a site's operand, which MariaDB names as it refuses to compare it by two others at once. */
export async function collationOf(
  executor: Executor,
  sql: ScannedSql,
  { span, pairs }: TableSite,
): Promise<string | undefined> {
  const operand = sql.slice(...(pairs[0] as Pair).operand)
  const probe = `${operand} in (_utf8mb4'' collate utf8mb4_bin, _utf8mb4'' collate utf8mb4_general_ci)`
  // The site stays, since a table in it has the placeholder.
  const start = sql.start(span[0])
  const error = await refusal(executor.describe(edited(sql.text, [[start, start, `${probe} and `]])))
  return error && errnoOf(error) === ILLEGAL_COLLATIONS ? /\((\w+_\w+),IMPLICIT\)/.exec(error.message)?.[1] : undefined
}

/** Why the server refused a statement. */
async function refusal(attempt: Promise<unknown>): Promise<Error | undefined> {
  try {
    await attempt
    return undefined
  } catch (error) {
    if (!isComplaint(error)) throw error
    return error as Error
  }
}

/** Whether the server found fault with a statement, and did not lose it to a lock, a kill or the network. */
export function isComplaint(error: unknown): boolean {
  return explain(error).code === 'DATABASE'
}
