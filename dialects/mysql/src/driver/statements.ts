import { scan, Token } from '@quern/core/extend'
import type { Description } from '../rows/layouts.js'
import { lexical } from '../sql/lexical.js'
import type { ServerStatement } from './driver-api.js'

/** How the server's count of affected rows relates to the rows matched. */
export type Counting = 'none' | 'rows' | 'upsert'

/** What is known of one statement on one connection. */
export interface Statement {
  /** Absent for one that is sent as text. */
  readonly prepared: ServerStatement | undefined
  readonly counting: Counting
  /** Whether it changes the default database, which prepared statements do not follow. */
  readonly changesDatabase: boolean
  /** Its columns on its last run. */
  description: Description | undefined
}

const WRITING = ['insert', 'replace', 'update', 'delete', 'load']

/** Reads off a statement's text what its replies will not say. */
export function statementOf(sql: string, prepared: ServerStatement | undefined): Statement {
  const scanned = scan(sql, lexical)
  let verb = scanned.word(0)
  if (verb === 'with') {
    const main = scanned.findTopLevel(['select', ...WRITING])
    verb = scanned.word(main)
  }
  const update = verb === 'insert' ? scanned.findTopLevel(['update']) : -1
  const upserts = verb === 'replace' || (update !== -1 && scanned.kind(update - 1) === Token.Word)
  return {
    prepared,
    counting: upserts ? 'upsert' : WRITING.includes(verb) ? 'rows' : 'none',
    changesDatabase: verb === 'use',
    description: undefined,
  }
}
