import { QuernError, Token } from '@quern/core/extend'
import type { Entry } from './ledger.js'
import type { Script, Step } from './migration.js'
import { checksumOf, refusal } from './migration.js'
import type { Job } from './statements.js'
import { kindOf } from './statements.js'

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
  const isConstant = (step: Step): boolean => kindOf(step, runner.dialect) === 'setting' && !step.sql.text.includes('(')
  const earlier = steps.slice(0, first)
  // The variables of a batch end with it.
  const lost = new Set(
    runner.dialect.lexical.batches ? [] : earlier.filter((step) => !isConstant(step)).flatMap(assignedIn),
  )
  for (const step of steps.slice(first)) {
    for (const name of assignedIn(step)) lost.delete(name)
    const used = variablesIn(step).find(([name]) => lost.has(name))
    if (used !== undefined) {
      throw refusal(
        `The statement at ${step.where()} uses @${used[0]}, whose value was lost when the migration stopped. Set it again before that statement.`,
      )
    }
  }
  return earlier.filter(isConstant)
}

function assignedIn(step: Step): string[] {
  const { sql } = step
  const assigns = (index: number): boolean =>
    sql.slice(index + 1, index + 2) === ':=' ||
    sql.findTopLevel(['into']) === index - 1 ||
    (sql.word(0) === 'set' && sql.depth(index) === 0 && sql.slice(index + 1) === '=')
  return variablesIn(step).flatMap(([name, index]) => (assigns(index) ? [name] : []))
}

function variablesIn({ sql }: Step): [name: string, token: number][] {
  const found: [string, number][] = []
  for (let index = 0; index < sql.count; index++) {
    if (sql.kind(index) === Token.Parameter) found.push([sql.name(index).toLowerCase(), index])
  }
  return found
}
