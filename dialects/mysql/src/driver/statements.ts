import { type ScannedSql, scan, Token } from '@quern/core/extend'
import type { Description } from '../rows/layouts.js'
import { lexical } from '../sql/lexical.js'
import { isRepeatableRead } from '../sql/repeatable.js'

/** How the server's count of affected rows relates to the rows matched. */
export type Counting = 'none' | 'rows' | 'upsert'

/** What is known of one statement on one connection. */
export interface Statement {
  /** False for one that is sent as text. */
  readonly prepared: boolean
  readonly counting: Counting
  /** Whether it may change the default database, which prepared statements do not follow. */
  readonly changesDatabase: boolean
  /** Whether it is a SET of more than user variables. */
  readonly changesSettings: boolean
  /** Whether a failure undoes all that it did, as that of a CALL does not. */
  readonly atomic: boolean
  /** Whether it is a read that leaves no trace. */
  readonly harmless: boolean
  /** Whether its rows pass through a window function's table. */
  readonly windowed: boolean
  /** What it may leave on the session for a later caller to see. A reset clears `state`, but not a role. */
  readonly leaves: 'nothing' | 'state' | 'role'
  /** Its columns on its last run. */
  description: Description | undefined
}

const WRITING = ['insert', 'replace', 'update', 'delete', 'load']
/** The commonest plain statements, which need no scan. */
const CONTROL = /^(start transaction|do 0|(commit|rollback)( and no chain no release)?)$/
/** The verbs that leave nothing on the session, unless the statement's other words say so. */
const TIDY =
  /^(|select|insert|replace|update|delete|show|explain|describe|create|alter|drop|truncate|rename|use|begin|start|commit|rollback|savepoint|release)$/
const UNTIDY = /^(temporary|get_lock|atomic)$/
const NOTHING = scan('', lexical)

/** Reads off a statement's text what its replies will not say. */
export function statementOf(sql: string, prepared = false): Statement {
  const scanned = CONTROL.test(sql) ? NOTHING : scan(sql, lexical)
  const first = firstWord(scanned)
  let verb = scanned.word(first)
  if (verb === 'with') verb = scanned.word(scanned.findTopLevel(['select', ...WRITING]))
  const update = verb === 'insert' ? scanned.findTopLevel(['update']) : -1
  const upserts = verb === 'replace' || (update !== -1 && scanned.kind(update - 1) === Token.Word)
  return {
    prepared,
    counting: upserts ? 'upsert' : WRITING.includes(verb) ? 'rows' : 'none',
    changesDatabase: verb === 'use' || verb === 'execute',
    leaves:
      verb === 'set' && scanned.word(first + 1) === 'role'
        ? 'role'
        : leavesState(scanned, verb, first)
          ? 'state'
          : 'nothing',
    changesSettings: verb === 'set' && scanned.word(first + 1) !== 'transaction' && namesSetting(scanned, first),
    atomic: verb === 'select' || verb === 'explain' || WRITING.includes(verb),
    harmless: isRepeatableRead(scanned),
    windowed: verb === 'select' && scanned.findTopLevel(['over']) !== -1,
    description: undefined,
  }
}

/** A statement's verb. A versioned comment opens with an operator. */
export function firstWord(sql: ScannedSql): number {
  let first = 0
  while (first < sql.count && sql.kind(first) !== Token.Word) first++
  return first
}

function leavesState(sql: ScannedSql, verb: string, first: number): boolean {
  if (!TIDY.test(verb)) return verb !== 'set' || sql.word(first + 1) !== 'transaction'
  for (let token = 0; token < sql.count; token++) {
    const kind = sql.kind(token)
    if (kind === Token.Parameter || (kind === Token.Operator && sql.slice(token) === '@')) return true
    if (kind === Token.Word && UNTIDY.test(sql.word(token))) return true
  }
  return false
}

function namesSetting(sql: ScannedSql, set: number): boolean {
  for (let token = set; token < sql.count; token++) {
    const starts = token === set || (sql.kind(token) === Token.Comma && sql.depth(token) === 0)
    if (starts && (sql.kind(token + 1) === Token.Word || sql.kind(token + 1) === Token.SystemVariable)) return true
  }
  return false
}
