import { type ParameterSite, positionOf, QuernError, type ScannedSql, Token } from '@quern/core/extend'

const SET_OPERATORS = new Set(['union', 'all', 'distinct', 'except', 'intersect'])

/** MariaDB takes a parameter in a VALUES table for an empty string, and says nothing (its bug MDEV-35747). */
export function refuseInValuesRows({ sql, index, role }: ParameterSite): void {
  if (role === 'cast' || !sql.derive(parametersInRows).has(index)) return
  const message = `MariaDB would lose the value of ${sql.slice(index)} at ${positionOf(sql.text, sql.start(index))}, in a VALUES that is no INSERT's. Write cast(${sql.slice(index)} as …), or use a list or param.table().`
  throw new QuernError('UNSUPPORTED', message, { sql: sql.text })
}

function parametersInRows(sql: ScannedSql): ReadonlySet<number> {
  const found = new Set<number>()
  for (let token = 0; token < sql.count; token++) {
    const word = sql.word(token)
    // From here on, VALUES is a function.
    if (word === 'duplicate' && sql.word(token + 1) === 'key') break
    if (word !== 'values') continue
    if (token > 0 && sql.kind(token - 1) !== Token.Open && !SET_OPERATORS.has(sql.word(token - 1))) continue
    do {
      if (sql.kind(token + 1) !== Token.Open) break
      const close = sql.partner(++token)
      for (; token <= close; token++) if (sql.kind(token) === Token.Parameter) found.add(token)
    } while (sql.kind(token) === Token.Comma)
  }
  return found
}
