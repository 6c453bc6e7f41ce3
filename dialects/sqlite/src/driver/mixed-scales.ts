import type { Database } from 'better-sqlite3'
import { scaleOf } from '../rows/decoders.js'

/** A UNION's column is declared as one of its arms is. Whether another arm may have digits beyond that scale. */
export function mixesScales(database: Database, arms: readonly (readonly [string, string])[]): boolean {
  const scalesOf = (arm: string): (number | undefined)[] =>
    database
      .prepare(arm)
      .columns()
      .map(({ type }) => scaleOf(type))
  try {
    return arms.some(([left, right]) => scalesOf(left).join() !== scalesOf(right).join())
  } catch {
    // An arm that names a table from around it cannot be asked about alone.
    return true
  }
}
