import type { RoleTests } from '@quern/core/extend'

const READ_ONLY_TRANSACTION = '25006'

/** How to tell a server that takes no writes. */
export const ROLE_TESTS: RoleTests = {
  readOnly: "select 1 where pg_catalog.current_setting('transaction_read_only') = 'on'",
  standby: 'select 1 where pg_catalog.pg_is_in_recovery()',
  refusesWrites: (error) => (error as { readonly code?: unknown } | undefined)?.code === READ_ONLY_TRANSACTION,
}
