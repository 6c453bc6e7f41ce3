import type { Command, Tenancy } from '@quern/core/extend'
import { listNames, QuernError } from '@quern/core/extend'
import { quote } from './quote.js'

const LONGEST_NAME = 63
/** The server reads these in a search path as something other than a schema of that name. */
const SPECIAL_SCHEMAS = ['$user', 'pg_temp']
/** Settings that decide which table a name means. */
const NAMING = /^(?:search_path|role|session_authorization)$/i

/** What the switch fails with, inside the server's complaint that this is no integer. */
export const NO_USAGE = 'no USAGE privilege on the schema '

/** Refuses a tenant that the server would silently take for another. */
export function checkTenancy({ schemas = [], settings = [] }: Tenancy): void {
  const refuse = (message: string): never => {
    throw new QuernError('CONFIG', message)
  }
  const checkLength = (what: string, name: string): void => {
    if (Buffer.byteLength(name) <= LONGEST_NAME) return
    refuse(`The ${what} ${listNames([name])} is longer than ${LONGEST_NAME} bytes, so the server would cut it short.`)
  }
  for (const schema of schemas) {
    checkLength('schema', schema)
    if (SPECIAL_SCHEMAS.includes(schema)) refuse(`${listNames([schema])} cannot be a tenant's schema.`)
  }
  for (const [given, value] of settings) {
    const name = given.toLowerCase()
    if (name === 'client_encoding') refuse('A tenant cannot set client_encoding: Quern needs UTF8.')
    if (name === 'search_path' && schemas.length > 0) refuse('A tenant has both "schema" and search_path. Keep one.')
    if (name !== 'role' && name !== 'session_authorization') continue
    checkLength('role', value)
    if (value === 'none') refuse(`The role "none" would give the tenant the rights of the pool's own user.`)
  }
}

/**
 * The statement that makes a session this tenant's: until the transaction ends if `local`, and otherwise for good. It
 * fails for a schema that is missing or forbidden, which a search path would pass over for the next one.
 */
export function switchTo({ schemas, settings = [] }: Tenancy, local: boolean): Command {
  const values: string[] = []
  const bind = (value: string): string => `$${values.push(value)}::text`
  const wanted = schemas === undefined ? settings : [...settings, ['search_path', schemas.map(quote).join(', ')]]
  const steps = wanted.map(([name, value]) => `pg_catalog.set_config(${bind(name)}, ${bind(value)}, ${local})`)
  for (const schema of schemas ?? []) {
    const name = bind(schema)
    // SQL has no way to raise an error but to make one.
    const allowed = `pg_catalog.has_schema_privilege(${name}, 'USAGE')`
    steps.push(`cast(case when not ${allowed} then '${NO_USAGE}' || ${name} end as integer)`)
  }
  return { sql: `select ${steps.join(', ')}`, values, mode: 'cached', writes: false }
}

/** Text that is the same for two tenants if a statement's names mean the same to both. */
export function namespaceOf({ schemas, settings = [] }: Tenancy): string {
  return JSON.stringify([schemas, settings.filter(([name]) => NAMING.test(name))])
}
