import type { ParameterSyntax } from '@quern/core/extend'
import { encode } from './encode.js'
import { form, storedAs } from './form.js'
import { list, tuples } from './lists.js'
import { table } from './table.js'

/** How values reach SQLite. */
export const parameters: ParameterSyntax = {
  placeholder: (): string => '?',
  numbered: false,
  max: 32_766,
  maxListed: 256,
  booleans: ['0', '1'],
  encode,
  form,
  storedAs,
  list,
  tuples,
  table,
}
