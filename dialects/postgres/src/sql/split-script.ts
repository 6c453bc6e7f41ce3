import type { ScriptStatement } from '@quern/core/extend'
import { clientCommand, positionOf, QuernError, scan, splitStatements } from '@quern/core/extend'
import { lexical } from './lexical.js'

const COMMAND = /\\(?:\w+|.?)/y
/** `pg_dump` writes these to stop psql from running any other command, which Quern never does. */
const HARMLESS = new Set(['\\restrict', '\\unrestrict'])
const END_OF_DATA = /\n\\\.(?:\r?\n|\r?$)/g

/** The lines that follow a `COPY … FROM stdin`, and where the `\.` after them ends. */
interface Data {
  readonly start: number
  readonly text: string
  readonly end: number
}

/** Divides a script as psql does: at each `;`, with the lines after a `COPY … FROM stdin` as its data. */
export function splitScript(script: string): ScriptStatement[] {
  const dataOf = new Map<number, Data>()
  let ahead: Data | undefined
  const sql = scan(script, lexical, (at, statement) => {
    if (ahead !== undefined && at >= ahead.start) {
      const { end } = ahead
      ahead = undefined
      return end
    }
    if (script[at] === '\\') return endOfCommand(script, at, statement)
    if (script[at] === ';' && readsData(script.slice(statement, at))) {
      ahead = dataAfter(script, at, statement)
      dataOf.set(statement, ahead)
    }
    return at
  })
  return splitStatements(sql).map((statement) => ({ ...statement, data: dataOf.get(statement.offset)?.text }))
}

function endOfCommand(script: string, at: number, statement: number): number {
  COMMAND.lastIndex = at
  const command = COMMAND.exec(script)?.[0] as string
  if (at !== statement || !HARMLESS.has(command)) throw clientCommand(script, at, command, 'psql')
  return endOfLine(script, at)
}

function readsData(statement: string): boolean {
  if (!/^copy\b/i.test(statement)) return false
  const sql = scan(statement, lexical)
  return sql.word(sql.findTopLevel(['from']) + 1) === 'stdin'
}

function dataAfter(script: string, semicolon: number, statement: number): Data {
  const lineEnd = endOfLine(script, semicolon)
  END_OF_DATA.lastIndex = lineEnd
  const last = END_OF_DATA.exec(script)
  if (last === null) {
    const message = `The COPY at ${positionOf(script, statement)} needs its data on the lines after it, and then a line that holds only \\. If this is a dump, it has been cut short. Nothing was run.`
    throw new QuernError('UNSUPPORTED', message)
  }
  return { start: lineEnd + 1, text: script.slice(lineEnd + 1, last.index + 1), end: END_OF_DATA.lastIndex }
}

function endOfLine(script: string, at: number): number {
  const end = script.indexOf('\n', at)
  return end === -1 ? script.length : end
}
