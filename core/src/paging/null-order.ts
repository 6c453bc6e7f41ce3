import type { RenderContext } from '../contract/dialect.js'
import { QuernError } from '../errors/quern-error.js'
import type { Fragment } from '../sql/fragment.js'
import { type OrderedSelect, type OrderTerm, orderedSelects } from '../sql/ordered-select.js'
import { SqlText } from '../sql/sql-text.js'

/** A statement whose NULLS clauses have been replaced, which still knows how it was written. */
class NullsPlaced extends SqlText {
  readonly written: SqlText

  constructor({ fragments, shared, source }: SqlText, written: SqlText) {
    super(fragments, shared, source)
    this.written = written
  }
}

/** The statement with each `NULLS FIRST` and `NULLS LAST` in a form that the database takes. */
export function withNullOrder(written: SqlText, context: RenderContext): SqlText {
  if (!/nulls/i.test(written.text)) return written
  const { paging, writes } = context.dialect
  if (paging.nullsClause ?? writes.nullsSortLast) return written
  const hasClause = ({ terms }: OrderedSelect): boolean => terms.some(({ nulls }) => nulls !== undefined)
  // One at a time, since an expression that gets repeated may hold another.
  for (let text = written; ; ) {
    const select = context.scan(text.text).derive(orderedSelects).findLast(hasClause)
    if (select === undefined) return text === written ? written : new NullsPlaced(text, written)
    text = replaceClauses(text, select, paging.nullsClause === false)
  }
}

/** A statement as it was before `withNullOrder`. */
export function asWritten(text: SqlText): SqlText {
  return text instanceof NullsPlaced ? text.written : text
}

function replaceClauses(text: SqlText, select: OrderedSelect, sortsNullFirst: boolean): SqlText {
  const { terms } = select
  const needsCase = ({ nulls, descending }: OrderTerm): boolean =>
    nulls !== undefined && !(sortsNullFirst && (nulls === 'last') === descending)
  // Such a statement may be refused an ORDER BY that is not in its select list, so its rows are sorted outside it.
  const restricted = (select.distinct || select.summarises) && terms.every(({ column }) => column !== undefined)
  const outside = terms.some(needsCase) && (select.compound || restricted) && !hasTop(text, select)
  const order = terms.flatMap((term, at): Fragment[] => {
    const { start, end } = term.expression
    const own = outside && term.column !== undefined ? [{ text: term.column.sql }] : text.slice(start, end)
    const sorted = [...own, ...text.slice(end, term.directionEnd)]
    const comma = { text: at === 0 ? ' ORDER BY ' : ', ' }
    if (!needsCase(term)) return [comma, ...sorted]
    const ranks = term.nulls === 'last' ? '1 ELSE 0' : '0 ELSE 1'
    const value = valueFor(text, term, outside)
    return [comma, { text: 'CASE WHEN (' }, ...value, { text: `) IS NULL THEN ${ranks} END, ` }, ...sorted]
  })
  return text.rewrite(
    text.slice(0, select.start),
    outside ? 'SELECT * FROM (' : '',
    text.slice(select.start, select.end),
    outside ? ') quern_sorted' : '',
    order,
    text.slice((terms.at(-1) as OrderTerm).end),
  )
}

/** A term's value. Inside an expression, an alias may mean nothing and a position is only a number. */
function valueFor(text: SqlText, { expression, item, position }: OrderTerm, outside: boolean): Fragment[] {
  if (outside && item?.name !== undefined) return [{ text: item.name.sql }]
  if (outside && expression.name !== undefined) return [{ text: expression.name.sql }]
  if (position !== undefined && (outside || item === undefined)) {
    const message = `On this database, NULLS FIRST and NULLS LAST need the name of column ${position}, not its position.`
    throw new QuernError('INVALID_STATEMENT', message, { sql: text.text })
  }
  const { start, end } = outside ? expression : (item?.expression ?? expression)
  return text.slice(start, end)
}

/** TOP takes the first rows by its own ORDER BY. */
function hasTop(text: SqlText, { start, items }: OrderedSelect): boolean {
  return /\btop\b/i.test(text.text.slice(start, items[0]?.expression.start ?? start))
}
