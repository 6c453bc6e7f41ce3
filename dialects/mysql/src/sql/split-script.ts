import { endOfStatement, type ScannedSql, type ScriptStatement, scan, Token } from '@quern/core/extend'
import { lexical } from './lexical.js'

const DIRECTIVE = /delimiter[ \t]+(\S+)[^\n]*/iy
const QUOTED: readonly number[] = [Token.String, Token.Quoted]

/** Divides a script as the `mysql` client does: at `;`, or at what the last DELIMITER line named. */
export function splitScript(script: string): ScriptStatement[] {
  const sql = scan(script, lexical)
  const statements: ScriptStatement[] = []
  let delimiter = ';'
  let at = 0
  for (let token = 0; token < sql.count; ) {
    if (sql.end(token) <= at || sql.kind(token) === Token.Semicolon) {
      token++
      continue
    }
    // A delimiter such as $$ may stand inside a token.
    const offset = Math.max(at, sql.start(token))
    DIRECTIVE.lastIndex = offset
    const directive = DIRECTIVE.exec(sql.text)
    if (directive !== null) {
      delimiter = directive[1] as string
      at = offset + directive[0].length
      continue
    }
    const end = delimiter === ';' ? sql.start(endOfStatement(sql, token)) : find(sql, delimiter, token, offset)
    if (end > offset) statements.push({ text: sql.text.slice(offset, end).trimEnd(), offset })
    at = end + delimiter.length
  }
  return statements
}

/** Where the next delimiter starts, outside quotes and comments; otherwise the end. */
function find(sql: ScannedSql, delimiter: string, first: number, from: number): number {
  let token = first
  for (let at = sql.text.indexOf(delimiter, from); at !== -1; at = sql.text.indexOf(delimiter, at + 1)) {
    while (token < sql.count && sql.end(token) <= at) token++
    if (sql.start(token) <= at && !QUOTED.includes(sql.kind(token))) return at
  }
  return sql.text.length
}
