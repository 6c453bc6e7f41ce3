import type { Paging } from '../contract/paging.js'
import type { Fragment } from '../sql/fragment.js'

/**
 * `PagingSyntax.clause` for a database with LIMIT and OFFSET. `unlimited` is what it takes for no limit, where an
 * OFFSET cannot stand alone.
 */
export function standardPaging({ limit, offset }: Paging, unlimited?: string): Fragment {
  const params = { limit, offset }
  if (offset === undefined) return { text: 'limit @limit', params }
  if (limit !== undefined) return { text: 'limit @limit offset @offset', params }
  return { text: unlimited === undefined ? 'offset @offset' : `limit ${unlimited} offset @offset`, params }
}
