import type { ParameterSyntax } from '@quern/core/extend'
import { encode } from './encode.js'
import { form } from './form.js'
import { list, tuples } from './lists.js'
import { table, tableArgument } from './table.js'

/** How values reach MySQL. */
export const parameters: ParameterSyntax = {
  placeholder: (): string => '?',
  numbered: false,
  max: 65_535,
  maxListed: 65_535,
  booleans: ['false', 'true'],
  encode,
  form,
  list,
  tuples,
  table,
  tableArgument,
}
