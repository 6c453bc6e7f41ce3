import { isDeepStrictEqual } from 'node:util'
import type { KeysetOptions } from '../api/call-options.js'
import type { KeysetPage } from '../api/results.js'
import type { Call } from '../connections/call.js'
import type { Scope } from '../connections/scope.js'
import type { Statement } from '../contract/dialect.js'
import type { ResultSet } from '../contract/results.js'
import type { ResultColumn } from '../contract/row-mapping.js'
import type { Engine } from '../engine/engine.js'
import { withReadingCall } from '../engine/with-call.js'
import type { BoundCommand } from '../params/compiler.js'
import { singleRows } from '../rows/mapping-of.js'
import { SetSink } from '../rows/sinks.js'
import type { Fragment, Params } from '../sql/fragment.js'
import { type KeyValue, readCursor, writeCursor } from './cursor.js'
import { afterKeys, keysetSelect, keysOf, upToKeys, withNullKeys } from './keyset-sql.js'
import { mayTie, sameRows, startAlike } from './near-keys.js'
import { pageSize } from './page-input.js'
import { pageable, unpageable } from './pageable.js'

const SAME_KEYS = 'queryKeyset would lose rows, because two have the same keys. End "orderBy" with a unique column.'
const LONG_KEYS =
  'queryKeyset would lose or repeat rows, because the database sorts long keys by their start. Order by shorter ones.'

/** `queryKeyset`. It fetches one row more than it gives, to know whether there is a next page. */
export async function queryKeyset<T>(
  engine: Engine,
  scope: Scope,
  statement: Statement,
  params: Params | undefined,
  options: KeysetOptions<T>,
): Promise<KeysetPage<T>> {
  const { compiler, dialect } = engine
  const size = pageSize(options?.size, options?.maxSize)
  const as = singleRows(options.as, 'queryKeyset')
  const text = compiler.render(statement)
  const outline = pageable(compiler, text, options.variables, 'queryKeyset')
  const keys = keysOf(options.orderBy, compiler.scan(text.text), dialect, engine.naming)
  const first = options.after === undefined || options.after === null || options.after === ''
  const select = (where: readonly Fragment[], limit: number): BoundCommand =>
    compiler.bind(keysetSelect(text, outline, dialect, keys, where, limit), params, options.variables)
  const start = first ? [] : [afterKeys(keys, readCursor(options.after, options.orderBy))]
  const command = select(start, size + 1)

  const fetch = async (call: Call, bound: BoundCommand): Promise<ResultSet> => {
    const sink = new SetSink(engine.readers)
    await call.send(bound, sink)
    return sink.result().sets[0] ?? { columns: [], rows: [] }
  }
  const keysIn = ({ columns }: ResultSet, row: readonly unknown[]): KeyValue[] =>
    keys.map(({ name }, at) => {
      const index = columns.length - 2 * (keys.length - at)
      if (row[index] === null) {
        throw unpageable(
          `queryKeyset would lose rows, because "${name}" is NULL in some. Order by columns that never are.`,
          text,
        )
      }
      return dialect.paging.captureKey({ ...(columns[index] as ResultColumn), name }, row[index], row[index + 1])
    })

  const { set, last } = await withReadingCall(engine, scope, options, async (call) => {
    const set = await fetch(call, command)
    const captured = set.rows.map((row) => keysIn(set, row))
    if (captured.length <= size) {
      // Comparisons pass over NULLs, so before the end is reported, any row that has one is looked for.
      const missed = first ? undefined : await fetch(call, select([withNullKeys(keys)], 1))
      if (missed?.rows[0] !== undefined) keysIn(missed, missed.rows[0])
      return { set, last: undefined }
    }
    const last = captured[size - 1] as KeyValue[]
    const following = captured.pop() as KeyValue[]
    if (isDeepStrictEqual(last, following)) throw unpageable(SAME_KEYS, text)
    const tied = mayTie(last, following)
    if (tied || startAlike(last, following) || startAlike(last, captured[size - 2])) {
      // Only the database can tell whether the next page starts where this one ends.
      const behind = await fetch(call, select(upToKeys(keys, start, last), size + 1))
      const found = behind.rows.map((row) => keysIn(behind, row))
      if (!sameRows(found, captured)) throw unpageable(tied ? SAME_KEYS : LONG_KEYS, text)
    }
    return { set, last }
  })
  return {
    items: engine.readers.map({ columns: set.columns, rows: set.rows.slice(0, size) }, as, 2 * keys.length) as T[],
    next: last === undefined ? null : writeCursor(last, options.orderBy),
  }
}
