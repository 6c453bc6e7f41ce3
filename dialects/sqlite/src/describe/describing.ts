import { type Describing, QuernError, scan } from '@quern/core/extend'
import type { ColumnDefinition } from 'better-sqlite3'
import { table, tables } from './catalogue.js'
import { typeOf } from './types.js'

const NAMED =
  /^near "(.*)": syntax error|^unrecognized token: "(.*)"|(?:no such \w+|ambiguous column name): "?([^"]+?)"?(?: - should| \(in |$)|no column named (.+?)(?: \(in |$)|function (\w+)\(\)/s

/** Prepare, and the declared types. */
export const describing: Describing = {
  table,
  tables,

  async prepare(runner, command) {
    const sql = scan(command.sql, runner.dialect.lexical)
    let verb = 0
    while (sql.slice(verb) === ';' || /^(explain|query|plan)$/.test(sql.word(verb))) verb++
    if (sql.word(verb) === 'pragma') {
      const message = 'A PRAGMA cannot be described, because SQLite carries it out while preparing it.'
      throw new QuernError('UNSUPPORTED', message, { sql: command.sql })
    }
    const columns = (await runner.describe(command)) as readonly ColumnDefinition[]
    return {
      parameters: command.values.map(() => null),
      columns: columns.map(({ name, type }) => ({ name, type: typeOf(type) })),
      typedByOneArm: true,
    }
  },

  locate: ({ message, sql }) =>
    message.startsWith('incomplete input') ? sql?.length : NAMED.exec(message)?.slice(1).find(Boolean),

  existing: (url) =>
    /fileMustExist=true/i.test(url) ? url : `${url.trim()}${url.includes('?') ? '&' : '?'}fileMustExist=true`,
}
