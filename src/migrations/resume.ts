import { QuernError, type ScannedSql, Token } from '@quern/core/extend'
import type { Entry } from './ledger.js'
import type { Script, Step } from './migration.js'
import { checksumOf, refusal } from './migration.js'
import type { Job } from './statements.js'
import { kindOf } from './statements.js'

/** It belongs to the session, as a variable does. */
const LAST_KEY = 'the last generated key'
const KEY_FUNCTIONS = new Set(['last_insert_id', 'last_insert_rowid', 'lastval'])

/** What to do about a statement whose outcome was lost: it did take effect, or it did not. */
export type LostStatement = 'skip' | 'retry'

/** The index of the statement to go on from. */
export function resumeAt({ source, steps }: Script, entry: Entry | undefined, lost: LostStatement | undefined): number {
  if (entry === undefined || entry.done === null) return 0
  const { done, checksum, inDoubt } = entry
  if (checksumsOf(steps)[done] !== checksum) {
    throw refusal(
      `${source} stopped after ${done} of its statements, and those have changed since. Put them back as they were, and mend only what follows.`,
    )
  }
  if (!inDoubt || lost === 'retry') return done
  if (lost === 'skip') return Math.min(done + 1, steps.length)
  const message = `The outcome of the statement at ${steps[done]?.where() ?? `the end of ${source}`} is unknown: its run was cut off. See whether it took effect, then migrate with lostStatement (--lost-statement) set to skip if it did, or to retry if not.`
  throw new QuernError('MIGRATION', message, { sql: steps[done]?.sql.text })
}

/** For each count of statements from none to all, their checksum. Each is that of the last and the next statement. */
export function checksumsOf(steps: readonly Step[]): string[] {
  const checksums = [checksumOf('')]
  for (const { sql, data = '' } of steps) checksums.push(checksumOf(`${checksums.at(-1)}\n${sql.text}\n${data}`))
  return checksums
}

/** The settings to make again before a migration goes on. A variable that was worked out from the data cannot be. */
export function settingsBefore({ runner }: Job, steps: readonly Step[], first: number): Step[] {
  // The variables of a batch end with it.
  if (runner.dialect.lexical.batches) return []
  const settings: Step[] = []
  const lost = new Set<string>()
  for (const step of steps.slice(0, first)) {
    const assigned = assignedIn(step)
    const repeatable =
      kindOf(step, runner.dialect) === 'setting' &&
      (assigned.length === 0 || !calls(step)) &&
      !readIn(step).some((name) => lost.has(name))
    if (repeatable) settings.push(step)
    for (const name of assigned) {
      if (repeatable) lost.delete(name)
      else lost.add(name)
    }
  }
  for (const step of steps.slice(first)) {
    const used = readIn(step).find((name) => lost.has(name))
    if (used !== undefined) {
      throw refusal(
        `The statement at ${step.where()} uses ${used}, whose value was lost when the migration stopped. ${used === LAST_KEY ? 'Look that key up instead.' : 'Set it again before that statement.'}`,
      )
    }
    for (const name of assignedIn(step)) lost.delete(name)
  }
  return settings
}

/** Where to go on from after a statement has failed. What an EXECUTE runs is in the SET and PREPARE before it. */
export function retryAt({ runner }: Job, steps: readonly Step[], failed: number): number {
  const verbAt = (index: number): string | undefined => steps[index]?.sql.word(0)
  if (runner.dialect.lexical.batches) return failed
  let index = verbAt(failed) === 'execute' && verbAt(failed - 1) === 'prepare' ? failed - 1 : failed
  if (verbAt(index) !== 'prepare') return failed
  while (index > 0 && kindOf(steps[index - 1] as Step, runner.dialect) === 'setting') index--
  return index
}

/** What a statement leaves in the session for later ones to read. */
function assignedIn({ sql }: Step): string[] {
  const names = variablesIn(sql).flatMap(([name, index]) => (assigns(sql, index) ? [name] : []))
  return ['insert', 'replace'].includes(sql.word(0)) ? [...names, LAST_KEY] : names
}

function readIn({ sql }: Step): string[] {
  const names = variablesIn(sql).flatMap(([name, index]) => (assigns(sql, index) ? [] : [name]))
  // The body of a routine reads nothing until it is called.
  if (sql.word(0) === 'create') return names
  const readsKey = tokensOf(sql).some((index) => KEY_FUNCTIONS.has(sql.word(index)) && sql.slice(index + 2) === ')')
  return readsKey ? [...names, LAST_KEY] : names
}

function assigns(sql: ScannedSql, index: number): boolean {
  const inList = (at: number): boolean => sql.kind(at - 1) === Token.Comma && sql.kind(at - 2) === Token.Parameter
  let first = index
  while (inList(first)) first -= 2
  return (
    sql.slice(index + 1, index + 2) === ':=' ||
    sql.word(first - 1) === 'into' ||
    (sql.word(0) === 'set' && sql.depth(index) === 0 && sql.slice(index + 1) === '=')
  )
}

/** Whether it has a function or a subquery. */
function calls({ sql }: Step): boolean {
  return tokensOf(sql).some((index) => sql.kind(index) === Token.Open)
}

function variablesIn(sql: ScannedSql): [name: string, token: number][] {
  const tokens = tokensOf(sql).filter((index) => sql.kind(index) === Token.Parameter)
  return tokens.map((index) => [`@${sql.name(index).toLowerCase()}`, index])
}

function tokensOf({ count }: ScannedSql): number[] {
  return Array.from({ length: count }, (_, index) => index)
}
