import { type Binder, type ParameterSyntax, type TableValue, tableToJson } from '@quern/core/extend'
import { encode, typeOf } from './encode.js'
import { form } from './form.js'
import { list, tuples } from './lists.js'
import { selectFromJson } from './table.js'

/** How values reach SQL Server. */
export const parameters: ParameterSyntax = {
  // Tools that capture statements declare @p1, so pasted SQL may well have that name for itself.
  placeholder: (position: number): string => `@_p${position}`,
  numbered: true,
  // A request takes 2,100, and sp_executesql needs two.
  max: 2098,
  maxListed: 2048,
  booleans: ['0', '1'],
  encode,
  typeOf,
  form,
  list,
  tuples,
  table: (table: TableValue, binder: Binder): string =>
    table.typeName === undefined ? `(${selectFromJson(table.columns, table.rows, binder)})` : binder.bind(table),
  tableArgument: (table: TableValue, binder: Binder): string =>
    binder.bind(table.typeName === undefined ? tableToJson(table) : table),
}
