import type { RoleTests } from '@quern/core/extend'

/** The server runs with an option that prevents the statement, or in read-only mode. */
const REFUSALS: readonly unknown[] = [1290, 1836, 1874]
/** Some releases give a word, and others a number. Aurora's readers set only the second. */
const READ_ONLY =
  "select 1 from dual where concat(@@global.read_only, @@global.innodb_read_only) not regexp '^(0|OFF)+$' limit 1"

/** How to tell a server that takes no writes. A replica is known by nothing else. */
export const ROLE_TESTS: RoleTests = {
  readOnly: READ_ONLY,
  standby: READ_ONLY,
  refusesWrites: (error) => REFUSALS.includes((error as { readonly errno?: unknown } | undefined)?.errno),
}
