import type { ScriptStatement } from '@quern/core/extend'
import { clientCommand, scan, splitStatements } from '@quern/core/extend'
import { lexical } from './lexical.js'

const DOT_COMMAND = /\.[a-z]\w*/iy

/** Divides a script at each `;` outside a trigger's body. Refuses the dot commands of the `sqlite3` program. */
export function splitScript(script: string): ScriptStatement[] {
  const sql = scan(script, lexical, (at, statement) => {
    if (script[at] !== '.' || at !== statement) return at
    DOT_COMMAND.lastIndex = at
    throw clientCommand(script, at, DOT_COMMAND.exec(script)?.[0] ?? '.', 'sqlite3')
  })
  return splitStatements(sql)
}
