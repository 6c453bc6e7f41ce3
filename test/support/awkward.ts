/** Whether QUERN_TEST_DEFAULTS asks for servers whose defaults are all that Quern must not lean on. */
export function isAwkward(): boolean {
  const defaults = process.env.QUERN_TEST_DEFAULTS ?? ''
  if (defaults === '' || defaults === 'awkward') return defaults === 'awkward'
  throw new Error(`QUERN_TEST_DEFAULTS is "${defaults}". Set it to "awkward", or leave it out.`)
}

/** Settings of MySQL and MariaDB. Modes that change the grammar of the caller's own SQL are the caller's to choose. */
export const AWKWARD_MYSQL: Readonly<Record<string, string | number>> = {
  default_time_zone: '-09:30',
  character_set_server: 'latin1',
  init_connect: "set names latin1, time_zone = '+09:00', sql_select_limit = 2, sql_auto_is_null = 1",
  lc_messages: 'ru_RU',
  sql_mode: 'NO_BACKSLASH_ESCAPES,PAD_CHAR_TO_FULL_LENGTH',
  autocommit: 0,
  completion_type: 'CHAIN',
  transaction_isolation: 'READ-COMMITTED',
}

/** Settings of PostgreSQL. */
export const AWKWARD_POSTGRES: Readonly<Record<string, string | number>> = {
  timezone: 'Pacific/Marquesas',
  client_encoding: 'LATIN1',
  datestyle: 'German,DMY',
  extra_float_digits: -3,
  bytea_output: 'escape',
  standard_conforming_strings: 'off',
  default_transaction_isolation: 'repeatable read',
}
