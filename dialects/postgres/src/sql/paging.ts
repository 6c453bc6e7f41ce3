import type { Fragment, Paging, PagingSyntax } from '@quern/core/extend'
import { standardPaging } from '@quern/core/extend'

/** Paging with LIMIT and OFFSET. */
export const paging: PagingSyntax = {
  clause(rows: Paging): Fragment {
    const { limit, offset = 0, steady } = rows
    // A plan made without the limit looks too dear to keep, so with a bound one the server plans every call anew.
    return steady && limit !== undefined && offset === 0 ? { text: `limit ${limit}` } : standardPaging(rows)
  },
  // A string is bound with no type, so the server reads it back as the column's own.
  exactKey: (column: string): string => `cast(${column} as text)`,
  captureKey: (_column, _decoded, text): string => text as string,
}
