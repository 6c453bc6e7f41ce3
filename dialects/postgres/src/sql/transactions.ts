import type { TransactionMode, TransactionSyntax } from '@quern/core/extend'

/** PostgreSQL's transaction control. */
export const transactions: TransactionSyntax = { begin }

function begin({ isolation, readOnly }: TransactionMode): string[] {
  // PostgreSQL's repeatable read is snapshot isolation.
  const level = isolation === 'snapshot' ? 'repeatable read' : isolation
  return [`begin${level === undefined ? '' : ` isolation level ${level}`}${readOnly ? ' read only' : ''}`]
}
