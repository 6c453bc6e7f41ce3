import { isDeepStrictEqual } from 'node:util'
import type { KeysetOptions } from '../api/call-options.js'
import type { KeysetPage } from '../api/results.js'
import type { Scope } from '../connections/scope.js'
import type { Statement } from '../contract/dialect.js'
import type { Engine } from '../engine/engine.js'
import { withReadingCall } from '../engine/with-call.js'
import { checkParams, parameterEntries } from '../params/lookup.js'
import { singleRows } from '../rows/mapping-of.js'
import type { Params } from '../sql/fragment.js'
import { relatedLoader } from '../verbs/related.js'
import { givenOrder, type KeysetOrder, needsColumns, ownOrder, ownOrderBy, spellingsOf } from './keyset-order.js'
import { reversed } from './keyset-ranges.js'
import { type KeyedRow, KeysetReader } from './keyset-reader.js'
import { hiddenColumns } from './keyset-sql.js'
import { asWritten } from './null-order.js'
import { pageSize } from './page-input.js'
import { pageable } from './pageable.js'
import { type Position, readPosition, writePosition } from './position.js'

/** Fewer rows with one first key are not worth a cursor's note. */
const FEW_TIES = 10

/** `queryKeyset`. */
export async function queryKeyset<T>(
  engine: Engine,
  scope: Scope,
  statement: Statement,
  given: Params | undefined,
  options: KeysetOptions<T>,
): Promise<KeysetPage<T>> {
  const size = pageSize(options?.size, options?.maxSize)
  const as = singleRows(options.as, 'queryKeyset')
  const { orderBy, after, variables } = options
  const text = asWritten(engine.compiler.render(statement))
  const outline = pageable(engine.compiler, text, variables, 'queryKeyset')
  const named = orderBy === undefined ? undefined : givenOrder(orderBy, text, engine)
  const select = named === undefined ? ownOrderBy(text, outline, engine) : undefined
  const spellings = select === undefined ? [orderBy as readonly string[]] : spellingsOf(select, engine)
  const from = after === undefined || after === null || after === '' ? undefined : readPosition(after, spellings)
  // They are bound only once there is a connection, and by then the caller may have changed them.
  const params = new Map(parameterEntries(checkParams(given) ?? {}))
  const loadRelated = relatedLoader(engine, options.as, text, params, options)
  const backward = from?.backward === true

  return await withReadingCall(engine, scope, options, async (call) => {
    const reader = new KeysetReader(engine, call, { text, outline, params, variables })
    const names = select !== undefined && needsColumns(select) ? await reader.columns() : []
    const order = select === undefined ? (named as KeysetOrder) : ownOrder(select, names, text, engine)
    const { columns, rows, more } = await reader.page(
      backward ? { ...order, keys: reversed(order.keys) } : order,
      from,
      size,
    )

    const shown = (backward ? rows.toReversed() : rows).map(({ values }) => values)
    const items =
      rows.length === 0 ? [] : (engine.readers.map({ columns, rows: shown }, as, hiddenColumns(order)) as T[])
    if (loadRelated !== undefined) await loadRelated(call, items)

    const write = (position: Position | undefined): string | null =>
      position === undefined ? null : writePosition(position, spellings[0] as readonly string[])
    const onward = (): string | null => write(more ? beside(rows.at(-1) as KeyedRow, rows, from, backward) : undefined)
    const back = (): string | null => write(wayBack(rows, from))
    const next = backward ? back() : onward()
    return options.previous ? { items, next, previous: backward ? onward() : back() } : { items, next }
  })
}

/** The position that leads to the rows which this page was reached from. */
function wayBack(rows: readonly KeyedRow[], from: Position | undefined): Position | undefined {
  if (from === undefined) return undefined
  if (rows[0] !== undefined) return beside(rows[0], rows, from, !from.backward)
  return { ...from, backward: !from.backward, inclusive: !from.inclusive }
}

function beside(
  { keys }: KeyedRow,
  rows: readonly KeyedRow[],
  from: Position | undefined,
  backward: boolean,
): Position {
  const [first] = keys
  const isTied = (other: Pick<KeyedRow, 'keys'>): boolean =>
    typeof first === 'object' ? isDeepStrictEqual(other.keys[0], first) : other.keys[0] === first
  const ties = first === null ? 0 : rows.filter(isTied).length + (from !== undefined && isTied(from) ? from.ties : 0)
  return { keys, backward, inclusive: false, ties: ties < FEW_TIES ? 0 : ties }
}
