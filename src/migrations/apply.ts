import { setTimeout as sleep } from 'node:timers/promises'
import type { Ask, MigrationSyntax } from '@quern/core/extend'
import { inSource } from '@quern/core/extend'
import type { Entry } from './ledger.js'
import { finished } from './ledger.js'
import type { Migration, Script } from './migration.js'
import { refusal } from './migration.js'
import { pendingOf } from './pending.js'
import type { LostStatement } from './resume.js'
import { runStepwise } from './run-stepwise.js'
import { runWhole } from './run-whole.js'
import type { Job } from './statements.js'

const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [10, 250]

/** What `migrate` has been asked to do. */
export interface Orders {
  readonly migrations: readonly Migration[]
  /** The names of those to record without running. */
  readonly baseline: ReadonlySet<string>
  readonly outOfOrder: boolean
  readonly lostStatement: LostStatement | undefined
}

/** What must be undone however a migration ends, the last first. It runs even after the caller has stopped the job. */
export type Cleanup = (ask: Ask, inTransaction: boolean) => Promise<unknown>

/** The migrations still to run or to record, by what has been applied. */
export function stillToDo(
  { migrations, baseline, outOfOrder }: Orders,
  entries: ReadonlyMap<string, Entry>,
): Migration[] {
  const baselined = migrations.filter(({ name }) => baseline.has(name) && entries.get(name)?.done !== null)
  const assumed = new Map([...entries, ...baselined.map((one) => [one.name, finished(one)] as const)])
  return [...baselined, ...pendingOf(migrations, assumed, outOfOrder)]
}

/** Takes the lock and runs one migration, unless another process has meanwhile. Says whether it ran here. */
export async function apply(
  job: Job,
  syntax: MigrationSyntax,
  orders: Orders,
  script: Script,
  cleanups: Cleanup[],
): Promise<boolean> {
  const { ask, ledger } = job
  const recordOnly = orders.baseline.has(script.name)
  const tryBegin = script.transaction || recordOnly ? syntax.tryBegin : undefined
  const guard = await syntax.prepare?.(
    ask,
    script.steps.map(({ sql }) => sql),
  )
  if (guard !== undefined) cleanups.push((tidy) => guard.end(tidy))
  if (tryBegin === undefined) {
    await untilTrue(() => syntax.tryLock(ask, ledger.table))
    cleanups.push((tidy) => syntax.unlock(tidy, ledger.table))
  }
  cleanups.push(async (tidy, inTransaction) => inTransaction && (await tidy('rollback')))
  if (tryBegin !== undefined) await untilTrue(() => tryBegin(ask, ledger.table))

  await ledger.ensure()
  const entries = await ledger.read()
  if (!stillToDo(orders, entries).some(({ name }) => name === script.name)) return false
  const entry = entries.get(script.name)
  const other = [...entries.values()].find(({ name, done }) => done !== null && name !== script.name)
  if (other !== undefined && !recordOnly) {
    throw refusal(
      `The migration "${other.name}" stopped halfway, and must be finished before ${script.source} can run.`,
    )
  }
  if (recordOnly) await ledger.write(finished(script))
  else if (tryBegin === undefined) await runStepwise(job, script, entry, orders.lostStatement, guard)
  else if (entry === undefined || entry.done === null) await runWhole(job, script)
  else
    throw refusal(
      `${script.source} stopped halfway with no transaction, so it must still start with "-- quern: no-transaction".`,
    )
  if (tryBegin === undefined) return !recordOnly
  try {
    await guard?.check()
    await ask('commit')
  } catch (error) {
    throw inSource(error, script.source)
  }
  return !recordOnly
}

async function untilTrue(attempt: () => Promise<boolean>): Promise<void> {
  for (let pauseMs = FIRST_PAUSE_MS; !(await attempt()); pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    await sleep(pauseMs * (0.5 + Math.random()))
  }
}
