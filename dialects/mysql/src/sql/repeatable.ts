import { type ScannedSql, Token } from '@quern/core/extend'

/** The words that may stand before a bracket in a statement that changes nothing. */
const HARMLESS =
  /^(select|from|join|on|using|where|having|by|and|or|not|in|exists|as|over|union|all|when|then|else|count|sum|min|max|avg|coalesce|ifnull|lower|upper|concat|convert|cast|decimal|datetime|time|database)$/

/** Whether a SELECT can be run twice with no trace: it calls no function that could act, and takes no lock. */
export function isRepeatableRead(sql: ScannedSql): boolean {
  if (sql.word(0) !== 'select' && sql.word(0) !== 'with') return false
  for (let token = 0; token < sql.count; token++) {
    const [kind, word] = [sql.kind(token), sql.word(token)]
    if (kind === Token.Parameter || word === 'for' || word === 'lock' || word === 'nextval') return false
    const calls = (kind === Token.Word || kind === Token.Quoted) && sql.kind(token + 1) === Token.Open
    if (calls && !HARMLESS.test(word)) return false
  }
  return true
}
