import type { DataType, Describing } from '@quern/core/extend'
import type { Parsed } from '../driver/describe.js'
import { table, tables } from './catalogue.js'
import { typeOf } from './types.js'

/** Parse and Describe, and then the catalogue for the types. */
export const describing: Describing = {
  foldsNames: true,
  table,
  tables,

  async prepare(runner, command, recall) {
    const { types, fields } = (await runner.describe(command)) as Parsed
    const parameters: DataType[] = []
    for (const oid of types) parameters.push(await typeOf(runner, recall, oid, -1))
    const columns = []
    for (const { name, oid, modifier } of fields)
      columns.push({ name, type: await typeOf(runner, recall, oid, modifier) })
    return { parameters, columns }
  },

  /** The server counts characters from 1, where a string counts UTF-16 units. */
  locate({ cause, sql = '', message }) {
    const position = Number((cause as { readonly position?: string } | undefined)?.position)
    return position > 0 ? [...sql].slice(0, position - 1).join('').length : /"([^"]+)"/.exec(message)?.[1]
  },
}
