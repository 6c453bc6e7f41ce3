import { Token } from '../sql/scanned-sql.js'
import { commaSeparated } from '../sql/select-list.js'
import { targetAt } from './queries.js'
import { resolve } from './sources.js'
import { namesIn, type Text } from './text.js'
import { endOfPath, isName, level, opensQuery, type Value } from './value.js'

const COMPARISON = /^(=|<>|!=|<=?|>=?)$/
const STARTS_CONDITION = /^(where|and|or|not|on|when|having|set)$/

/** The column that a parameter is stored in, or is compared with. */
export interface Neighbour {
  readonly column: Value
  readonly stored: boolean
}

/** The column of each parameter that is a whole value of an INSERT, by token. */
export function insertedColumns(text: Text): Map<number, Value> {
  const { sql } = text
  const found = new Map<number, Value>()
  for (const { first, end, sources } of text.scopes) {
    if (!/^(insert|replace)$/.test(sql.word(first))) continue
    const tokens = level(sql, endOfPath(sql, targetAt(sql, first) as number) + 1, end + 1)
    const rows = tokens.find((token) => /^(values|select)$/.test(sql.word(token)))
    if (rows === undefined) continue
    const list = tokens.find((token) => token < rows && sql.kind(token) === Token.Open)
    const all = sources[0]?.columns ?? []
    const columns = list === undefined ? all : namesIn(text, list).map((key) => all.find(({ name }) => name === key))
    const note = (from: number, to: number): void => {
      for (const [at, [start, last]] of commaSeparated(sql, from, to).entries()) {
        const column = columns[at]
        if (start === last && column !== undefined) found.set(start, column)
      }
    }
    if (sql.word(rows) === 'select') {
      const listEnd = level(sql, rows, sql.count).find((token) => /^(from|where|returning|on)$/.test(sql.word(token)))
      note(rows + 1, listEnd ?? sql.count)
    }
    for (let open = rows + 1; sql.word(rows) === 'values' && sql.kind(open) === Token.Open; ) {
      const close = sql.partner(open)
      note(open + 1, close)
      open = sql.kind(close + 1) === Token.Comma ? close + 2 : sql.count
    }
  }
  return found
}

/** The column in `a = @x`, `set a = @x` or `a in @x`, for the parameter at a token. */
export function neighbourOf(text: Text, token: number): Neighbour | undefined {
  const { sql } = text
  if (sql.kind(token + 1) === Token.Operator || sql.kind(token + 1) === Token.Open) return undefined
  let last = token - 1
  while (sql.kind(last) === Token.Operator) last--
  if (sql.kind(last) === Token.Open && sql.word(last - 1) === 'in' && last === token - 1) last--
  if (sql.word(last) === 'and' && sql.word(last - 2) === 'between') last -= 2
  if (/^(in|between)$/.test(sql.word(last))) last -= sql.word(last - 1) === 'not' ? 2 : 1
  else if (!COMPARISON.test(sql.slice(last + 1, token - 1))) return undefined
  let first = last
  while (sql.kind(first - 1) === Token.Dot) first -= 2
  const whole = STARTS_CONDITION.test(sql.word(first - 1)) || ['(', ','].includes(sql.slice(first - 1))
  const scope = text.scopes.filter((one) => one.first < token && token < one.end).sort((a, b) => b.first - a.first)[0]
  if (!whole || !isName(sql, last) || scope === undefined) return undefined

  let [depth, clause] = [sql.depth(first), '']
  for (let before = first - 1; before > scope.first; before--) {
    // The parameter is in a subquery that has not been read.
    if (sql.depth(before) < depth && opensQuery(sql, before)) return undefined
    depth = Math.min(depth, sql.depth(before))
    if (sql.depth(before) === depth && /^(set|update|where|from|returning)$/.test(sql.word(before))) {
      clause ||= sql.word(before)
    }
  }
  const assigns = /^(set|update)$/.test(sql.word(first - 1)) || sql.kind(first - 1) === Token.Comma
  const stored = assigns && /^(set|update)$/.test(clause) && sql.depth(token) === sql.depth(scope.first)
  return { column: resolve(text, last, scope.sources), stored }
}
