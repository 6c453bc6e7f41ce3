import { ROW_MAPPING, type RowMapping } from '@quern/core/extend'
import type { Flat } from '../shapes/infer.js'
import type { Shape } from '../shapes/shape.js'
import { JoinedRow } from './joined-row.js'
import { completerOf } from './own-statement.js'
import { partOf, RELATION, type Relation, type RelationOptions, type Relations } from './parts.js'
import type { Joined } from './split.js'

type NoRelations = Record<never, never>
type With<T, R> = keyof R extends never
  ? T
  : T & Flat<{ -readonly [K in keyof R]: R[K] extends Relation<infer V> ? V : never }>

/**
 * Folds joined rows into a graph, in one pass. The parts follow each other in the select list in the order written,
 * and each needs a key. Rows need not be sorted. A part with a `query` comes from that statement instead.
 *
 * @example
 * const as = nest(Artist, { albums: many(Album, { tracks: many(Track), label: one(Label) }) })
 */
export function nest<T, R extends Relations>(root: Shape<T>, relations: R): Joined<With<T, R>> {
  const top = partOf('nest', root, relations)
  const joined = new JoinedRow(top, top.shape.label)
  const mapping: RowMapping = {
    wholeResult: true,
    plan: (columns, naming) => ({
      row: { kind: 'tuple', items: joined.plans(columns, naming) },
      fold: (into) => joined.fold(into),
    }),
    rowByRow: joined.spansRows ? undefined : { [ROW_MAPPING]: { plan: joined.rowByRow.bind(joined) } },
    complete: completerOf(top, top.shape.label),
  }
  return { [ROW_MAPPING]: mapping as RowMapping<With<T, R>> }
}

/** In `nest`, an array of children: `[]` where there are none. */
export function many<T, R extends Relations = NoRelations>(
  part: Shape<T>,
  relations?: R,
  options?: RelationOptions,
): Relation<With<T, R>[]> {
  return { [RELATION]: partOf('many', part, relations, options) }
}

/** In `nest`, one child or `null`. */
export function one<T, R extends Relations = NoRelations>(
  part: Shape<T>,
  relations?: R,
  options?: RelationOptions,
): Relation<With<T, R> | null> {
  return { [RELATION]: partOf('one', part, relations, options) }
}
