import { type ScannedSql, Token } from '@quern/core/extend'

/** T-SQL needs no `;`, so a statement is known to end only where one of these words starts the next. */
const VERBS = new Set(
  (
    'alter backup begin break bulk checkpoint close commit continue create dbcc deallocate declare delete deny drop ' +
    'exec execute fetch goto grant if insert kill merge open print raiserror reconfigure restore return revert ' +
    'revoke rollback save select set throw truncate update use waitfor while with'
  ).split(' '),
)

/** The word that starts a statement at this token; `;` at a semicolon, and empty elsewhere. */
export function verbAt(sql: ScannedSql, index: number): string {
  if (sql.kind(index) === Token.Semicolon) return ';'
  const word = sql.word(index)
  // `with (…)` is a table's hints, in the middle of a statement.
  if (!VERBS.has(word) || (word === 'with' && sql.kind(index + 1) === Token.Open)) return ''
  return word === 'execute' ? 'exec' : word
}

/** Whether a batch opens with a procedure's bare name, which calls it as EXEC would. */
export function opensWithCall(sql: ScannedSql): boolean {
  return (sql.kind(0) === Token.Word || sql.kind(0) === Token.Quoted) && verbAt(sql, 0) === ''
}

/** Whether a batch defines a module, whose body is stored and not run. */
export function definesModule(sql: ScannedSql): boolean {
  if (sql.word(0) !== 'create' && sql.word(0) !== 'alter') return false
  return /^(proc|procedure|function|trigger|view)$/.test(sql.word(sql.word(1) === 'or' ? 3 : 1))
}

/** For each token, the last verb before it that stands outside all brackets. */
export function verbsOf(sql: ScannedSql): string[] {
  let verb = opensWithCall(sql) ? 'exec' : ''
  return Array.from({ length: sql.count }, (_, index) => {
    if (sql.depth(index) === 0) verb = verbAt(sql, index) || verb
    return verb
  })
}
