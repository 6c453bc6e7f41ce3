import { endOfStatement, type ScannedSql, type ScriptStatement, Token } from '@quern/core/extend'
import { refuseClientCommands, scanScript } from './client-commands.js'

const DIRECTIVE = /delimiter[ \t]+(\S+)[^\n]*/iy
/** The first line of a dump, which tells the client to refuse its own commands. */
const SANDBOX = /\/\*M?!999999\\-[^*]*\*\//y
/** The client needs no delimiter after USE. */
const BARE_USE = /use[ \t]+(?:`[^`\n]+`|\w+)(?=[ \t]*\r?\n)/iy
const QUOTED: readonly number[] = [Token.String, Token.Quoted]

/** Divides a script as the `mysql` client does: at `;`, or at what the last DELIMITER line named. */
export function splitScript(script: string): ScriptStatement[] {
  const sql = scanScript(script)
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
    const use = matchAt(BARE_USE, sql.text, offset)
    const line = use ?? matchAt(DIRECTIVE, sql.text, offset) ?? matchAt(SANDBOX, sql.text, offset)
    if (line !== null) {
      if (use !== null) statements.push({ text: use[0], offset })
      delimiter = line[1] ?? delimiter
      at = offset + line[0].length
      continue
    }
    const end = delimiter === ';' ? sql.start(endOfStatement(sql, token)) : find(sql, delimiter, token, offset)
    refuseClientCommands(sql, token, offset, end)
    if (end > offset) statements.push({ text: sql.text.slice(offset, end).trimEnd(), offset })
    at = end + delimiter.length
  }
  return statements
}

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset
  return pattern.exec(text)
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
