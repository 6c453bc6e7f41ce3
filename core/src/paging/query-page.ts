import type { PageOptions } from '../api/call-options.js'
import type { Page } from '../api/results.js'
import type { Scope } from '../connections/scope.js'
import type { Statement } from '../contract/dialect.js'
import type { Engine } from '../engine/engine.js'
import { withReadingCall } from '../engine/with-call.js'
import { QuernError } from '../errors/quern-error.js'
import { retrace } from '../errors/retrace.js'
import { firstValue, singleRows } from '../rows/mapping-of.js'
import type { Params } from '../sql/fragment.js'
import type { SelectOutline } from '../sql/select-outline.js'
import type { SqlText } from '../sql/sql-text.js'
import { fetchRows } from '../verbs/read-rows.js'
import { relatedLoader } from '../verbs/related.js'
import { checkMaxTotal, pageSize, wholeNumber } from './page-input.js'
import { pageable, unpageable } from './pageable.js'

const PLAIN_COUNT = { before: 'select count(*) from (', after: ') quern_page' }

/** `queryPage`: the page, and then the count unless the page itself shows where the rows end. */
export async function queryPage<T>(
  engine: Engine,
  scope: Scope,
  statement: Statement,
  params: Params | undefined,
  options: PageOptions<T>,
): Promise<Page<T>> {
  const { compiler, dialect } = engine
  const page = wholeNumber(options?.page, 'page', 1)
  const size = pageSize(options.size, options.maxSize)
  const offset = (page - 1) * size
  if (!Number.isSafeInteger(offset)) throw new QuernError('INVALID_INPUT', '"page" is too large.')
  const maxTotal = checkMaxTotal(options.maxTotal)
  const as = singleRows(options.as, 'queryPage')

  const text = compiler.render(statement)
  const outline = pageable(compiler, text, options.variables, 'queryPage')
  if (outline.orderBy === outline.lock) {
    throw unpageable('queryPage needs an ORDER BY, or pages could repeat and skip rows.', text)
  }
  const paging = dialect.paging.clause({ limit: size, offset, ordered: true })
  const paged = text.rewrite(text.slice(0, outline.lock), ' ', paging, text.slice(outline.lock, outline.end))
  const command = compiler.bind(paged, params, options.variables)
  const loadRelated = relatedLoader(engine, options.as, text, params, options)

  try {
    return await withReadingCall(engine, scope, options, async (call) => {
      const sink = await fetchRows(engine, call, command, as, Infinity)
      const items = sink.result() as T[]
      const seen = items.length === 0 ? 0 : offset + items.length
      let total = seen
      let capped = false
      if (items.length === size || (items.length === 0 && offset > 0)) {
        const most = maxTotal === undefined ? undefined : Math.max(maxTotal, seen)
        const columns = sink.layout?.columns.map(({ name }) => name) ?? []
        const count = compiler.bind(countOf(text, outline, engine, columns, most), params, options.variables)
        const counted = Number((await fetchRows(engine, call, count, firstValue, Infinity)).result()[0])
        // Rows may have gone between the two statements; the total still covers the items.
        total = Math.max(Math.min(counted, most ?? counted), seen)
        capped = counted > total
      }
      if (loadRelated !== undefined) await loadRelated(call, items)
      const result = { items, total, page, size, pages: Math.ceil(total / size) }
      return maxTotal === undefined ? result : { ...result, capped }
    })
  } catch (error) {
    throw retrace(error, command.sql)
  }
}

/** Counts the statement's rows. With `most` it stops one beyond that, which shows whether there are more. */
function countOf(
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
    limit === undefined || upTo !== undefined ? [] : [{ text: ' ' }, paging.clause({ limit, ordered: false })],
    { text: after, params },
    text.slice(outline.hints, outline.end),
  )
}
