import { clientCommand, type ScannedSql, scan, Token } from '@quern/core/extend'
import { lexical } from './lexical.js'

const TOOL = 'the mysql client'
/** The client knows these at the start of a statement. One with a colon after it is a label. */
const NAMED =
  /(?:source|system|connect|charset|tee|notee|pager|nopager|prompt|quit|exit|status|warnings|nowarning|rehash|edit|ego|go|print|clear|resetconnection|query_attributes|sandbox)(?![\w$]|\s*:)/iy
const LINE_WITH_ARGUMENT = /^[ \t]*(\\[^N\s]|(?:source|system|prompt|tee|pager)(?=[ \t]))/im

/** Scans a script. A command's argument is no SQL, so a quote that it leaves open is reported as that command. */
export function scanScript(script: string): ScannedSql {
  try {
    return scan(script, lexical)
  } catch (error) {
    const [line, command] = LINE_WITH_ARGUMENT.exec(script) ?? []
    if (line === undefined || command === undefined) throw error
    const offset = script.search(LINE_WITH_ARGUMENT) + line.length - command.length
    // This throws as well if the line lies inside a string.
    scan(script.slice(0, offset), lexical)
    throw clientCommand(script, offset, command, TOOL)
  }
}

/** Throws if the statement between two offsets, whose first token is `first`, is or holds a command of the client. */
export function refuseClientCommands(sql: ScannedSql, first: number, start: number, end: number): void {
  const { text } = sql
  NAMED.lastIndex = start
  const named = NAMED.exec(text)
  if (named !== null) throw clientCommand(text, start, named[0], TOOL)
  for (let token = first; sql.start(token) < end; token++) {
    const at = sql.start(token)
    // \N is NULL.
    if (sql.kind(token) === Token.Operator && text[at] === '\\' && text[at + 1] !== 'N') {
      throw clientCommand(text, at, text.slice(at, at + 2).trim(), TOOL)
    }
  }
}
