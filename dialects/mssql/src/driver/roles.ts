import type { Probe } from '@quern/core/extend'

/** The database is read-only; or it is an availability group's secondary that takes no such connection. */
const REFUSALS: readonly unknown[] = [3906, 976, 978]

/** How to tell a server that takes no writes. */
export const PROBE: Probe = {
  sql: "select 1 where databasepropertyex(db_name(), 'Updateability') = 'READ_ONLY'",
  needsWriter: false,
  refusesWrites(error): boolean {
    const { number, errors } = (error ?? {}) as { readonly number?: number; readonly errors?: { number?: number }[] }
    return REFUSALS.includes(number ?? errors?.[0]?.number)
  },
}
