import type { Command, Tenancy } from '@quern/core/extend'
import { listNames, QuernError } from '@quern/core/extend'
import { quote } from './quote.js'

const LONGEST_NAME = 128
/** SESSION_CONTEXT takes no `max` type. */
const LONGEST_VALUE = 4000

/** Refuses a tenant that the server has no room for. */
export function checkTenancy({ schemas = [], settings = [] }: Tenancy): void {
  if (schemas.length > 1) {
    throw new QuernError(
      'UNSUPPORTED',
      `On SQL Server a tenant's "schema" is its current database, so it cannot be a list.`,
    )
  }
  const name = [...schemas, ...settings.map(([key]) => key)].find(({ length }) => length > LONGEST_NAME)
  if (name !== undefined) {
    throw new QuernError('CONFIG', `The name ${listNames([name])} is longer than ${LONGEST_NAME} characters.`)
  }
  const [key] = settings.find(([, value]) => value.length > LONGEST_VALUE) ?? []
  if (key !== undefined) {
    throw new QuernError('CONFIG', `The setting ${listNames([key])} is longer than ${LONGEST_VALUE} characters.`)
  }
}

/** A batch, since a USE inside `sp_executesql` would end with it. */
export function useDatabase(name: string): Command {
  return { sql: `use ${quote(name)}`, values: [], mode: 'plain', writes: false }
}

/** Sets SESSION_CONTEXT. A NULL removes its key. */
export function setContext(settings: readonly (readonly [key: string, value: string | null])[]): Command {
  const values = settings.flat()
  const calls = settings.map((_setting, at) => `exec sys.sp_set_session_context @_p${2 * at + 1}, @_p${2 * at + 2};`)
  return { sql: calls.join(' '), values, types: values.map(() => 'nvarchar(4000)'), mode: 'once', writes: false }
}
