import type { Ask, Dialect, Runner } from '@quern/core/extend'
import { QuernError, Token } from '@quern/core/extend'
import type { Ledger } from './ledger.js'
import type { Script, Step } from './migration.js'

const BEGINS = /^(?:begin|start\s+transaction)(?:\s+(?:transaction|tran|work|deferred|immediate|exclusive))*$/i
const COMMITS = /^(?:commit|end)(?:\s+(?:transaction|tran|work))?(?:\s+and(?:\s+no)?\s+chain)?$/i
const ROWS = new Set(['insert', 'update', 'delete', 'replace', 'merge', 'with', 'select'])
const SETTINGS = new Set(['set', 'use', 'pragma'])
/** After SET, these do more than change the session. `SET STATEMENT … FOR` runs any statement. */
const NO_SETTINGS = new Set(['password', 'statement'])
const SETS_BY_FUNCTION = /^select\s+(?:pg_catalog\.)?set_config\s*\([^()]*\)$/i

/** What a statement does, as far as running a migration needs to know. */
export type StepKind = 'begin' | 'commit' | 'lock' | 'unlock' | 'rows' | 'setting' | 'other'

/** Reads a statement's kind off its first words. */
export function kindOf({ sql }: Step, { lexical }: Dialect): StepKind {
  // A batch may go on to do anything.
  if (lexical.batches) return 'other'
  if (BEGINS.test(sql.text)) return 'begin'
  if (COMMITS.test(sql.text)) return 'commit'
  // A versioned comment opens with an operator.
  let first = 0
  while (first < sql.count && sql.kind(first) !== Token.Word) first++
  const verb = sql.word(first)
  // A LOCK with neither word ends with its transaction, and keeps no other table from being written.
  if (verb === 'lock' && sql.findTopLevel(['read', 'write']) !== -1) return verb
  if (verb === 'unlock' && sql.word(first + 1).startsWith('table')) return verb
  if (SETS_BY_FUNCTION.test(sql.text)) return 'setting'
  return ROWS.has(verb) ? 'rows' : SETTINGS.has(verb) && !NO_SETTINGS.has(sql.word(first + 1)) ? 'setting' : 'other'
}

/** Sends a statement as it is written. A failure names its file and line. */
export async function runStep(runner: Runner, step: Step): Promise<void> {
  try {
    await runner.send({ sql: step.sql.text, values: [], mode: 'plain', writes: true, data: step.data })
  } catch (error) {
    if (error instanceof QuernError) error.message += ` (at ${step.where()})`
    throw error
  }
}

/** What a migration is run with. */
export interface Job {
  /** Under the caller's signal and time limit. */
  readonly runner: Runner
  readonly ask: Ask
  readonly ledger: Ledger
}

/** Runs `work`, and ends with it what the migration's statements set. */
export async function withOwnSettings(
  { runner, ask }: Job,
  { steps }: Script,
  work: () => Promise<void>,
): Promise<void> {
  const restore = await runner.saveSettings?.(steps.map(({ sql }) => sql.text))
  try {
    await work()
  } catch (error) {
    // First, or the rollback could undo the restoring. If this fails too, it is tried again at the end.
    if (runner.inTransaction) await ask('rollback').catch(() => undefined)
    throw error
  } finally {
    await restore?.()
  }
}
