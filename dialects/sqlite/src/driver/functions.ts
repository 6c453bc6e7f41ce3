import { withoutAccents } from '@quern/core/extend'
import type { Database } from 'better-sqlite3'
import { WITHOUT_ACCENTS } from '../sql/search.js'

/** Gives a handle the function that `search` calls to ignore accents. */
export function addFunctions(database: Database): void {
  database.function(WITHOUT_ACCENTS, { deterministic: true }, (value: unknown) =>
    typeof value === 'string' ? withoutAccents(value) : value,
  )
}
