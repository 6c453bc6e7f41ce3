import { QuernError, type ScannedSql, Token, type TransactionMode, type TransactionSyntax } from '@quern/core/extend'

const COMMITTING =
  /^(alter|rename|truncate|grant|revoke|lock|unlock|optimize|repair|check|flush|reset|install|uninstall|cache|change|start|stop|xa)$/

/** MySQL's transaction control. */
export const transactions: TransactionSyntax = { begin, commitsSilently }

function begin({ isolation, readOnly }: TransactionMode): string[] {
  if (isolation === 'snapshot') {
    const message = `MySQL has no snapshot isolation: its "repeatable read" lets one write overwrite another.`
    throw new QuernError('UNSUPPORTED', message)
  }
  const start = readOnly ? 'start transaction read only' : 'start transaction'
  // With no SESSION, the level holds for the next transaction alone.
  return isolation === undefined ? [start] : [`set transaction isolation level ${isolation}`, start]
}

function commitsSilently(sql: ScannedSql): boolean {
  let first = 0
  // A versioned comment opens with an operator and a number.
  while (first < sql.count && sql.kind(first) !== Token.Word) first++
  const verb = sql.word(first)
  const next = sql.word(first + 1)
  switch (verb) {
    case 'create':
      return (next === 'or' ? sql.word(first + 3) : next) !== 'temporary'
    case 'drop':
      return next !== 'temporary' && next !== 'prepare'
    case 'analyze':
      return ['table', 'tables', 'local', 'no_write_to_binlog'].includes(next)
    case 'load':
      return next === 'index'
    case 'set':
      return next === 'password' || setsAutocommit(sql)
    default:
      return COMMITTING.test(verb) && next !== 'transaction'
  }
}

function setsAutocommit(sql: ScannedSql): boolean {
  for (let index = 0; index < sql.count; index++) {
    if (/^(@@(\w+\.)?)?autocommit$/i.test(sql.slice(index)) && sql.kind(index + 1) === Token.Operator) return true
  }
  return false
}
