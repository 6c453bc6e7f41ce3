import { type Describing, QuernError } from '@quern/core/extend'
import type { Prepared } from '../driver/describe.js'
import { table, tables } from './catalogue.js'
import { typeOfField } from './types.js'

const [NOT_PREPARABLE, NO_TABLE] = [1295, 1146]

/** Prepare, and the definitions that come back. Their NOT NULL flags are not used: they miss some totals and views. */
export const describing: Describing = {
  table,
  tables,

  async prepare(runner, command) {
    try {
      const { parameters, columns } = (await runner.describe(command)) as Prepared
      const typed = !/mariadb/i.test(runner.serverVersion)
      return {
        parameters: parameters.map((field) => (typed ? typeOfField(field) : null)),
        columns: columns.map((field) => ({ name: field.name, type: typeOfField(field) })),
      }
    } catch (error) {
      if (errnoOf(error) !== NOT_PREPARABLE) throw error
      const message = 'The server cannot prepare this kind of statement, so it cannot describe it.'
      throw new QuernError('UNSUPPORTED', message, { cause: error, sql: command.sql })
    }
  },

  locate(error) {
    const { message, sql = '' } = error
    const near = /near '(.*)' at line \d+/s.exec(message)?.[1]
    // The server shows the rest of the statement, and cuts it short if it is long.
    if (near === '') return sql.length
    if (near !== undefined) {
      const rest = near.replace(/\.\.\.$/, '').split(/(?<=.)\?/s)[0] as string
      const at = sql.lastIndexOf(near) === -1 ? sql.indexOf(rest) : sql.lastIndexOf(near)
      return at === -1 ? undefined : at
    }
    const name = /'([^']+)'/.exec(message)?.[1] ?? /^FUNCTION \S*?([^\s.]+) /.exec(message)?.[1]
    return errnoOf(error) === NO_TABLE ? name?.slice(name.indexOf('.') + 1) : name
  },
}

function errnoOf(error: unknown): number | undefined {
  return (error as { readonly cause?: { readonly errno?: number } }).cause?.errno
}
