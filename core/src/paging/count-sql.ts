import type { Engine } from '../engine/engine.js'
import type { SelectOutline } from '../sql/select-outline.js'
import type { SqlText } from '../sql/sql-text.js'

const PLAIN_COUNT = { before: 'select count(*) from (', after: ') quern_page' }

/** Counts the statement's rows. With `most` it stops one beyond that, which shows whether there are more. */
export function countOf(
  text: SqlText,
  outline: SelectOutline,
  { dialect: { paging } }: Engine,
  columns: readonly string[],
  most: number | undefined,
): SqlText {
  const upTo = most === undefined ? undefined : paging.countUpTo?.(columns, outline.hasWith)
  const { before, after } = upTo ?? paging.count?.(columns, outline.hasWith) ?? PLAIN_COUNT
  const limit = most === undefined ? undefined : most + 1
  const params = upTo && { quern_most: limit }
  return text.rewrite(
    text.slice(0, outline.body),
    { text: before, params },
    text.slice(outline.body, outline.orderBy),
    limit === undefined || upTo !== undefined
      ? []
      : [{ text: ' ' }, paging.clause({ limit, ordered: false, steady: true })],
    { text: after, params },
    text.slice(outline.hints, outline.end),
  )
}
