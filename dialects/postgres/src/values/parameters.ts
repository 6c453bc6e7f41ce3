import type { ParameterSyntax } from '@quern/core/extend'
import { encode } from './encode.js'
import { form } from './form.js'
import { list, tuples } from './lists.js'
import { table, tableArgument } from './table.js'

/**
 * A plan made without the values takes an array to hold ten items. For fewer it looks too dear to keep, so the
 * server would plan every call anew.
 */
const LONGEST_LISTED = 8

/** How values reach PostgreSQL. All but a short list is one array, whose length does not change the statement. */
export const parameters: ParameterSyntax = {
  placeholder: (position: number): string => `$${position}`,
  numbered: true,
  max: 65_535,
  maxListed: LONGEST_LISTED,
  arrayValues: true,
  booleans: ['false', 'true'],
  encode,
  form,
  list,
  tuples,
  table,
  tableArgument,
}
