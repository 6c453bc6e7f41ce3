import type { TransactionMode, TransactionSyntax } from '@quern/core/extend'

/** SQLite's transaction control. */
export const transactions: TransactionSyntax = {
  // Every level is met, since SQLite is always serializable. A writer takes its lock at once: waiting for it later,
  // while holding a read lock, could deadlock.
  begin: ({ readOnly }: TransactionMode) => (readOnly ? ['pragma query_only = on', 'begin'] : ['begin immediate']),
  reset: ({ readOnly }: TransactionMode) => (readOnly ? ['pragma query_only = off'] : []),
}
