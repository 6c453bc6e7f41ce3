import type { ScannedSql } from '@quern/core/extend'
import type { Comparand } from '../sql/comparands.js'
import { edited } from '../sql/operands.js'
import type { Pair, TableSite } from '../sql/table-sites.js'
import { errnoOf, explain } from './explain.js'
import type { Link } from './link.js'

/** What a value is compared with. */
export type OperandType = 'text' | 'integer' | 'time' | 'other'

const [ILLEGAL_TYPES, ILLEGAL_COLLATIONS] = [4078, 1270]
const INTEGER_NAME = /\b(tiny|small|medium|big)?int\b/
/** By the protocol's numbers. */
const INTEGER_TYPES = [1, 2, 3, 8, 9]
const TEXT_TYPES = [15, 247, 248, 249, 250, 251, 252, 253, 254]
const TIME_TYPE = 11

/** MySQL reports a type for each parameter, which it takes from the other operand. */
export function reportedType(parameters: readonly number[], { positions }: Comparand): OperandType {
  const type = parameters[positions[0] as number] as number
  if (TEXT_TYPES.includes(type)) return 'text'
  return INTEGER_TYPES.includes(type) ? 'integer' : type === TIME_TYPE ? 'time' : 'other'
}

/** MariaDB reports none. But it will compare a point with text alone, and names any other type as it refuses. */
export async function probedType(link: Link, sql: string, { offsets }: Comparand): Promise<OperandType> {
  const offset = offsets[0] as number
  const error = await refusal(link, edited(sql, [[offset, offset + 1, 'point(0, 0)']]))
  if (error === undefined) return 'text'
  if (errnoOf(error) === ILLEGAL_TYPES) return INTEGER_NAME.test(error.message) ? 'integer' : 'other'
  // Most likely the statement is at fault itself, and the error to give is the one about its own text.
  await link.parameterTypes(sql)
  return 'text'
}

/** The collation of a site's operand, which MariaDB names as it refuses to compare it by two others at once. */
export async function collationOf(
  link: Link,
  sql: ScannedSql,
  { span, pairs }: TableSite,
): Promise<string | undefined> {
  const operand = sql.slice(...(pairs[0] as Pair).operand)
  const probe = `${operand} in (_utf8mb4'' collate utf8mb4_bin, _utf8mb4'' collate utf8mb4_general_ci)`
  // The site stays, since a table in it has the placeholder.
  const start = sql.start(span[0])
  const error = await refusal(link, edited(sql.text, [[start, start, `${probe} and `]]))
  return error && errnoOf(error) === ILLEGAL_COLLATIONS ? /\((\w+_\w+),IMPLICIT\)/.exec(error.message)?.[1] : undefined
}

/** Why the server will not prepare a statement, which is never run. */
async function refusal(link: Link, sql: string): Promise<Error | undefined> {
  try {
    await link.parameterTypes(sql)
    return undefined
  } catch (error) {
    if (explain(error).code !== 'DATABASE') throw error
    return error as Error
  }
}
