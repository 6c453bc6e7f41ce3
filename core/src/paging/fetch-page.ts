import { isDeepStrictEqual } from 'node:util'
import type { Call } from '../connections/call.js'
import type { Mappable } from '../contract/row-mapping.js'
import type { Engine } from '../engine/engine.js'
import type { QuernError } from '../errors/quern-error.js'
import type { BoundCommand } from '../params/compiler.js'
import type { Plan } from '../params/plan.js'
import { firstValue } from '../rows/mapping-of.js'
import { RowSink } from '../rows/sinks.js'
import type { ScannedSql } from '../sql/scanned-sql.js'
import { Token } from '../sql/scanned-sql.js'
import { fetchRows } from '../verbs/read-rows.js'

/** A page that shows where the rows end needs no count. After so many in a row, none is sent until one is needed. */
const MOST_UNCOUNTED = 3

/** What to send for one page. */
export interface PageRequest {
  /** That of the caller's statement. */
  readonly plan: Plan
  readonly command: BoundCommand
  readonly as: Mappable | undefined
  /** The count's command, for a page with these columns. */
  countFor(columns: readonly string[]): BoundCommand
  /** Whether a page of so many rows leaves the total open. */
  needsCount(rows: number): boolean
}

/** A page's rows, and their count if it is needed: in one round trip where the driver can. */
export async function fetchPage(
  engine: Engine,
  call: Call,
  request: PageRequest,
): Promise<[items: unknown[], counted?: number]> {
  const { plan, command, as } = request
  const both = await fetchBoth(engine, call, request)
  const page = both?.[0] ?? (await fetchRows(engine, call, command, as, Infinity))
  const items = page.result()
  const columns = namesIn(page)
  const needed = request.needsCount(items.length)
  plan.paged = { columns, uncounted: needed ? 0 : (plan.paged?.uncounted ?? 0) + 1 }
  if (!needed) return [items]
  const count = both?.[1] ?? (await fetchRows(engine, call, request.countFor(columns), firstValue, Infinity))
  return [items, Number(count.result()[0])]
}

async function fetchBoth(engine: Engine, call: Call, request: PageRequest): Promise<[RowSink, RowSink] | undefined> {
  const { plan } = request
  if (call.connection.runAll === undefined || (plan.paged?.uncounted ?? 0) >= MOST_UNCOUNTED) return undefined
  // A count that names the page's columns goes by those of an earlier call. A `*` may since have changed them, and
  // in a transaction a count that failed for that could not be sent again.
  const named = engine.dialect.paging.count !== undefined
  const columns = named ? plan.paged?.columns : []
  if (columns === undefined || (named && call.scope.transactional && plan.sql.derive(hasStar))) return undefined
  const page = new RowSink(engine.readers, request.as, Infinity)
  const count = new RowSink(engine.readers, firstValue, Infinity)
  try {
    await call.sendTogether([
      [request.command, page],
      [request.countFor(columns), count],
    ])
    return [page, count]
  } catch (error) {
    const outdated = named && page.layout !== undefined && !isDeepStrictEqual(namesIn(page), columns)
    if (outdated && (error as QuernError).code === 'DATABASE') return undefined
    throw error
  }
}

function namesIn({ layout }: RowSink): string[] {
  return layout?.columns.map(({ name }) => name) ?? []
}

function hasStar(sql: ScannedSql): boolean {
  for (let index = 0; index < sql.count; index++) {
    if (sql.slice(index) === '*' && sql.kind(index + 1) !== Token.Close) return true
  }
  return false
}
