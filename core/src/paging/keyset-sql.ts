import type { RenderContext } from '../contract/dialect.js'
import type { Fragment } from '../sql/fragment.js'
import type { SelectOutline } from '../sql/select-outline.js'
import type { SqlText } from '../sql/sql-text.js'
import type { KeysetOrder } from './keyset-order.js'
import { movesNulls, type Range } from './keyset-ranges.js'
import { withNullOrder } from './null-order.js'

/** Stands for a key in the text of `exactKey`. No statement holds one. */
const KEY = '\0'

/** How many columns `keysetSelect` adds to the statement's own. */
export function hiddenColumns({ keys, added }: KeysetOrder): number {
  return 2 * keys.length + (added?.terms.length ?? 0)
}

/** The first rows of a range, in order. Each ends with two columns a key: its value and its exact form. */
export function keysetSelect(
  text: SqlText,
  outline: SelectOutline,
  { keys, inline, added }: KeysetOrder,
  range: Range,
  limit: number,
  context: RenderContext,
): SqlText {
  const { dialect } = context
  const extras = keys.flatMap(({ sql }, at) => {
    const pieces = `, ${KEY} as quern_key_${at}, ${dialect.paging.exactKey(KEY)} as quern_exact_${at}`.split(KEY)
    return joined(
      pieces.map((piece) => [{ text: piece }]),
      sql,
    )
  })
  // Where NULL sorts last, an index has its NULLs at one end, and serves only an ORDER BY that says the same.
  const settled = dialect.writes.nullsSortLast ? 0 : range.settled
  const terms = keys.map((key, at) => {
    const placed = at >= settled && movesNulls(key, dialect)
    const direction = `${key.descending ? ' desc' : ''}${placed ? ` nulls ${key.nullsLast ? 'last' : 'first'}` : ''}`
    // In the statement's own ORDER BY, a column's name could be taken for an alias.
    return [...(inline === undefined ? key.sql : [{ text: `quern_key_${at}` }]), { text: direction }]
  })
  const where = joined(range.where, [{ text: ' and ' }])
  const orderBy = [{ text: ' order by ' }, ...joined(terms, [{ text: ', ' }]), { text: ' ' }]
  const paging = dialect.paging.clause({ limit, ordered: true, steady: true })

  if (inline !== undefined) {
    const { listEnd, end } = inline
    const own = where.length === 0 ? undefined : inline.where
    const select = text.rewrite(
      text.slice(0, listEnd),
      extras,
      text.slice(listEnd, own ?? end),
      own === undefined ? [] : [{ text: '(' }, ...text.slice(own, end), { text: ')' }],
      where.length === 0 ? '' : own === undefined ? ' where ' : ' and ',
      where,
      orderBy,
      paging,
      text.slice(outline.lock, outline.end),
    )
    return withNullOrder(select, context)
  }
  const listEnd = added?.terms.length ? added.at : outline.body
  const select = text.rewrite(
    text.slice(0, outline.body),
    'select quern_rows.*',
    extras,
    ' from (',
    text.slice(outline.body, listEnd),
    added?.terms.flatMap((term, at) => [{ text: ', ' }, ...term, { text: ` as quern_term_${at}` }]) ?? [],
    text.slice(listEnd, outline.orderPicksRows ? outline.lock : outline.orderBy),
    text.slice(outline.lock, outline.hints),
    where.length === 0 ? ') quern_rows' : ') quern_rows where ',
    where,
    orderBy,
    paging,
    text.slice(outline.hints, outline.end),
  )
  return withNullOrder(select, context)
}

/** A statement that gives the columns of another, and no rows. */
export function columnsSelect(text: SqlText, outline: SelectOutline, context: RenderContext): SqlText {
  const none = context.dialect.paging.clause({ limit: 0, ordered: true })
  return text.rewrite(text.slice(0, outline.orderBy), ' order by 1 ', none, text.slice(outline.hints, outline.end))
}

function joined(parts: readonly (readonly Fragment[])[], between: readonly Fragment[]): Fragment[] {
  return parts.flatMap((part, at) => (at === 0 ? part : [...between, ...part]))
}
