import { QuernError, type Tenancy } from '@quern/core/extend'

const LONGEST_NAME = 64

/** A tenant is one database. */
export function checkTenancy({ schemas = [], settings }: Tenancy): void {
  if (settings !== undefined) {
    throw new QuernError('UNSUPPORTED', 'MySQL has no row-level security for "settings". Give each tenant a "schema".')
  }
  if (schemas.length !== 1) {
    throw new QuernError('UNSUPPORTED', 'MySQL has one current database, so "schema" takes one name, not a list.')
  }
  const name = schemas[0] as string
  if ([...name].length > LONGEST_NAME) {
    throw new QuernError('CONFIG', `The schema "${name}" has a name of over ${LONGEST_NAME} characters.`)
  }
}
