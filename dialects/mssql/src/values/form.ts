import {
  type BoundValue,
  type ListItem,
  type ParameterSite,
  plainValue,
  type ScannedSql,
  Token,
} from '@quern/core/extend'
import { verbsOf } from '../sql/verbs.js'
import { declarationOf, typeOfItem } from './sql-types.js'

/** Statements whose arguments must be bare variables or constants. */
const NO_EXPRESSIONS = new Set(['exec', 'raiserror', 'throw'])

/** Each site of a statement asks about the same tokens. The entry goes when the statement does. */
const knownVerbs = new WeakMap<ScannedSql, readonly string[]>()

/** The SQL around a placeholder. */
export function form(site: ParameterSite | undefined): (value: BoundValue) => string {
  if (site === undefined) return expression
  const { sql, index } = site
  const verbs = knownVerbs.get(sql) ?? verbsOf(sql)
  knownVerbs.set(sql, verbs)
  const verb = verbs[index] as string
  if (verb === 'exec' && sql.depth(index) === 0) {
    return /^out(put)?$/.test(sql.word(index + 1)) ? bare : (value) => (value === null ? 'null' : '?')
  }
  if (NO_EXPRESSIONS.has(verb)) return bare
  // No type converts by itself to all others: an nvarchar NULL cannot be stored in a varbinary column. The literal can.
  return isStored(site, verb) ? (value) => (value === null ? 'null' : expression(value)) : expression
}

function bare(): string {
  return '?'
}

function expression(value: BoundValue): string {
  const type = typeOfItem(value as ListItem)
  return type.kind === 'decimal' ? `cast(? as ${declarationOf(type, [plainValue(value as ListItem)])})` : '?'
}

/** Whether the parameter is a whole value of an INSERT or of a SET. */
function isStored({ sql, index }: ParameterSite, verb: string): boolean {
  if (
    sql.kind(index + 1) === Token.Operator ||
    sql.kind(index + 1) === Token.Dot ||
    sql.word(index + 1) === 'collate'
  ) {
    return false
  }
  const depth = sql.depth(index)
  if (verb === 'set') return depth === 0 && sql.slice(index - 1) === '=' && isAssignment(sql, index - 2)
  if (verb !== 'insert' || depth !== 1) return false
  if (sql.kind(index - 1) !== Token.Open && sql.kind(index - 1) !== Token.Comma) return false
  return sql.kind(index + 1) === Token.Comma || sql.kind(index + 1) === Token.Close
}

/** Whether the name that ends at this token is the target of an assignment, and not one side of a comparison. */
function isAssignment(sql: ScannedSql, last: number): boolean {
  let first = last
  while (sql.kind(first - 1) === Token.Dot) first -= 2
  return sql.kind(first - 1) === Token.Comma || sql.word(first - 1) === 'set'
}
