import { type LexicalRules, type ScannedSql, Token } from '@quern/core/extend'
import { definesModule, verbsOf } from './verbs.js'

/** How T-SQL divides into tokens. */
export const lexical: LexicalRules = {
  identifierQuotes: '"[',
  doubledBrackets: true,
  nestedComments: true,
  returnEndsComment: true,
  wordCharacters: '#@',
  batches: true,
  ownVariables,
}

/** The variables that a batch declares, wherever they stand, and the argument names of its EXECs. */
function ownVariables(sql: ScannedSql): ReadonlySet<number> {
  const verbs = verbsOf(sql)
  const module = definesModule(sql)
  const declared = new Set<string>()
  const own = new Set<number>()
  for (let index = 0; index < sql.count; index++) {
    if (sql.kind(index) !== Token.Parameter) continue
    const name = sql.name(index).toLowerCase()
    const verb = sql.depth(index) === 0 ? verbs[index] : ''
    if (verb === 'declare' && (sql.word(index - 1) === 'declare' || sql.kind(index - 1) === Token.Comma)) {
      declared.add(name)
    }
    if (module || declared.has(name) || (verb === 'exec' && sql.slice(index + 1) === '=')) own.add(index)
  }
  return own
}
