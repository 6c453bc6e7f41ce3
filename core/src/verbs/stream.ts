import type { QueryOptions } from '../api/call-options.js'
import type { Pool } from '../connections/pool.js'
import type { Scope } from '../connections/scope.js'
import type { Statement } from '../contract/dialect.js'
import type { Engine } from '../engine/engine.js'
import { Level } from '../engine/level.js'
import type { Route } from '../engine/route.js'
import { retrace } from '../errors/retrace.js'
import { singleRows } from '../rows/mapping-of.js'
import type { Params } from '../sql/fragment.js'
import { relatedLoader } from './related.js'
import { RowFeed } from './row-feed.js'

/** `stream`. Its transaction, tenant and values are those at the call, but nothing is sent until a row is wanted. */
export function stream<T>(
  route: Route,
  statement: Statement,
  params: Params | undefined,
  options: QueryOptions<T> | undefined,
): AsyncIterableIterator<T> {
  try {
    const engine = route.engine()
    const scope = route.scope(engine)
    const as = singleRows(options?.as, 'stream')
    const text = engine.compiler.render(statement)
    const command = engine.compiler.bind(text, params, options?.variables)
    const loadRelated = relatedLoader(engine, options?.as, text, params, options)
    const open = (where: Scope): Promise<RowFeed> =>
      new RowFeed(engine, where, command, options, { as, loadRelated }).open()
    const onReplica = options?.replica && !scope.pinned && !command.writes
    const start = (): Promise<RowFeed> =>
      onReplica ? engine.replicas.read(engine.pool, open) : open(readerScope(engine, scope, command.writes))
    return rowsOf(start, command.sql)
  } catch (error) {
    return rowsOf(() => Promise.reject(error), undefined)
  }
}

/** A stream that is first read inside a level which holds the connection that it needs runs there, or it would hang. */
function readerScope(engine: Engine, scope: Pool | Level, writes: boolean): Scope {
  if (scope instanceof Level) {
    const inner = engine.innermost(scope)
    return inner.live ? inner : scope
  }
  // A write must not be undone with a transaction that it was never part of.
  return !writes && scope.max === 1 && engine.enclosed ? engine.scope() : scope
}

async function* rowsOf<T>(open: () => Promise<RowFeed>, sql: string | undefined): AsyncIterableIterator<T> {
  let feed: RowFeed | undefined
  try {
    feed = await open()
    for (let rows = await feed.next(); rows.length > 0; rows = await feed.next()) {
      for (const row of rows) {
        feed.check()
        yield row as T
      }
    }
  } catch (error) {
    throw retrace(error, sql)
  } finally {
    await feed?.close()
  }
}
