import type { TransactionMode, TransactionSyntax } from '@quern/core/extend'
import { QuernError } from '@quern/core/extend'

/** Sets the level that it is followed by, for the whole session. */
export const SET_ISOLATION = 'set transaction isolation level'

/** Undoes a transaction's isolation level. A connection with another level of its own puts that back instead. */
export const RESET_ISOLATION = `${SET_ISOLATION} read committed`

/** Transaction control in T-SQL. */
export const transactions: TransactionSyntax = {
  begin({ isolation, readOnly }: TransactionMode): string[] {
    if (readOnly) {
      const message =
        'SQL Server has no read-only transactions. Leave out "readOnly", or sign in as a user who only reads.'
      throw new QuernError('UNSUPPORTED', message)
    }
    return [isolation === undefined ? 'begin transaction' : `${SET_ISOLATION} ${isolation}; begin transaction`]
  },
  reset: ({ isolation }: TransactionMode): string[] => (isolation === undefined ? [] : [RESET_ISOLATION]),
  savepoint: (name: string) => ({ set: `save transaction ${name}`, rollback: `rollback transaction ${name}` }),
}
