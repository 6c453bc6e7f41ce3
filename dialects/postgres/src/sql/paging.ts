import type { Paging, PagingSyntax } from '@quern/core/extend'
import { standardPaging } from '@quern/core/extend'

/** Paging with LIMIT and OFFSET. */
export const paging: PagingSyntax = {
  clause: (paging: Paging) => standardPaging(paging),
  // A string is bound with no type, so the server reads it back as the column's own.
  exactKey: (column: string): string => `cast(${column} as text)`,
  captureKey: (_column, _decoded, text): string => text as string,
}
