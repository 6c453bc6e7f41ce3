import {
  clientCommand,
  positionOf,
  QuernError,
  type ScannedSql,
  type ScriptStatement,
  scan,
  Token,
} from '@quern/core/extend'
import { lexical } from './lexical.js'

const MOST_REPEATS = 100_000
const COMMAND =
  /(?<=(?:^|[\r\n])[ \t]*)(?:!!|:(?:r|setvar|connect|on +error|out|error|exit|quit|reset|ed|list|listvar|serverlist|perftrace|help|xml)\b)/iy
const LINE_BREAK = /[\r\n]/

/** Divides a script into batches at each line that holds only `GO`. `GO 3` runs its batch three times. */
export function splitScript(script: string): ScriptStatement[] {
  const sql = scan(script, lexical, (at) => refuseCommand(script, at))
  const batches: ScriptStatement[] = []
  let first = 0
  let from = 0
  const addBatch = (end: number, times: number): void => {
    if (end === first) return
    // A module's stored text includes the comments above it.
    const text = sql.text.slice(from, sql.end(end - 1)).trimStart()
    const batch = { text, offset: sql.end(end - 1) - text.length }
    for (let time = 0; time < times; time++) batches.push(batch)
  }
  for (let index = 0; index < sql.count; index++) {
    if (sql.word(index) !== 'go' || !startsLine(sql, index)) continue
    const counted = !startsLine(sql, index + 1) && /^\d+$/.test(sql.slice(index + 1))
    let next = index + (counted ? 2 : 1)
    if (sql.kind(next) === Token.Semicolon && !startsLine(sql, next)) next++
    if (!startsLine(sql, next)) continue
    addBatch(index, counted ? repeats(sql, index + 1) : 1)
    first = next
    from = sql.end(next - 1)
  }
  addBatch(sql.count, 1)
  return batches
}

function refuseCommand(script: string, at: number): number {
  if (script[at] !== ':' && script[at] !== '!') return at
  COMMAND.lastIndex = at
  const command = COMMAND.exec(script)?.[0]
  if (command !== undefined) throw clientCommand(script, at, command, 'sqlcmd')
  return at
}

function startsLine(sql: ScannedSql, index: number): boolean {
  return index === 0 || index >= sql.count || LINE_BREAK.test(sql.text.slice(sql.end(index - 1), sql.start(index)))
}

function repeats(sql: ScannedSql, index: number): number {
  const times = Number(sql.slice(index))
  if (times >= 1 && times <= MOST_REPEATS) return times
  const message = `The count after GO at ${positionOf(sql.text, sql.start(index))} must be from 1 to ${MOST_REPEATS}.`
  throw new QuernError('INVALID_STATEMENT', message)
}
