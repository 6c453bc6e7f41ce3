import type { Paging, PagingSyntax, Scalar } from '@quern/core/extend'
import { QuernError, standardPaging } from '@quern/core/extend'

/** Paging with LIMIT and OFFSET. */
export const paging: PagingSyntax = {
  nullsClause: true,
  clause: (paging: Paging) => standardPaging(paging, '-1'),
  // With the limit outside it, the statement is merged into a query that reads none of its columns.
  countUpTo: () => ({ before: 'select count(*) from (select 1 from (', after: ') limit @quern_most) quern_page' }),
  // An expression has no declared type, so its value arrives as it is stored.
  exactKey: (column: string): string => `+${column}`,
  captureKey(column, _decoded, stored): Scalar {
    if (typeof stored !== 'number' || Number.isFinite(stored)) return stored as Scalar
    throw new QuernError('UNSUPPORTED', `queryKeyset cannot order by "${column.name}", which holds an infinity.`)
  },
}
