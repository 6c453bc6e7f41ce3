import type { MapOptions } from '../api/call-options.js'
import type { ResultReader } from '../api/results.js'
import type { ResultSet } from '../contract/results.js'
import { QuernError } from '../errors/quern-error.js'
import { retrace } from '../errors/retrace.js'
import { requireOneStatement } from './mapping-of.js'
import { type Pick, picks } from './picks.js'
import type { Readers } from './readers.js'

/** A reader over decoded result sets. */
export function resultReader(sets: readonly ResultSet[], readers: Readers, sql: string): ResultReader {
  let next = 0
  const taking =
    (pick: Pick) =>
    (options?: MapOptions<unknown>): never => {
      const set = sets[next++]
      try {
        requireOneStatement(options?.as, 'queryMultiple')
        if (set !== undefined) return pick.from(readers.map(set, options?.as)) as never
        throw new QuernError('INVALID_STATEMENT', `There is no result ${next}: the statement gave ${sets.length}.`)
      } catch (error) {
        throw retrace(error, sql)
      }
    }
  return {
    read: taking(picks.all),
    readFirst: taking(picks.first),
    readFirstOrDefault: taking(picks.firstOrDefault),
    readSingle: taking(picks.single),
    readSingleOrDefault: taking(picks.singleOrDefault),
  }
}
