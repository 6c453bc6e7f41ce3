import type { PageOptions } from '../api/call-options.js'
import type { Page } from '../api/results.js'
import type { Scope } from '../connections/scope.js'
import type { Statement } from '../contract/dialect.js'
import type { Engine } from '../engine/engine.js'
import { withReadingCall } from '../engine/with-call.js'
import { QuernError } from '../errors/quern-error.js'
import { retrace } from '../errors/retrace.js'
import { singleRows } from '../rows/mapping-of.js'
import type { Params } from '../sql/fragment.js'
import { relatedLoader } from '../verbs/related.js'
import { countOf } from './count-sql.js'
import type { PageRequest } from './fetch-page.js'
import { fetchPage } from './fetch-page.js'
import { checkMaxTotal, pageSize, wholeNumber } from './page-input.js'
import { pageable, unpageable } from './pageable.js'

/** `queryPage`: the page, with the total. */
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
  const paging = dialect.paging.clause({ limit: size, offset, ordered: true, steady: maxTotal !== undefined })
  const paged = text.rewrite(text.slice(0, outline.lock), ' ', paging, text.slice(outline.lock, outline.end))
  const command = compiler.bind(paged, params, options.variables)
  const loadRelated = relatedLoader(engine, options.as, text, params, options)
  const most = maxTotal === undefined ? undefined : Math.max(maxTotal, offset + size)
  const request: PageRequest = {
    plan: compiler.plan(text.text, options.variables),
    command,
    as,
    countFor: (columns) => compiler.bind(countOf(text, outline, engine, columns, most), params, options.variables),
    needsCount: (rows) => rows === size || (rows === 0 && offset > 0),
  }

  try {
    return await withReadingCall(engine, scope, options, async (call) => {
      const [rows, counted = 0] = await fetchPage(engine, call, request)
      const items = rows as T[]
      // Rows may have gone between the two statements; the total still covers the items.
      const total = Math.max(Math.min(counted, maxTotal ?? counted), items.length === 0 ? 0 : offset + items.length)
      const capped = counted > total
      if (loadRelated !== undefined) await loadRelated(call, items)
      const result = { items, total, page, size, pages: Math.ceil(total / size) }
      return maxTotal === undefined ? result : { ...result, capped }
    })
  } catch (error) {
    throw retrace(error, command.sql)
  }
}
