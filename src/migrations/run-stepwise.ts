import type { MigrationGuard, QuernError } from '@quern/core/extend'
import { inSource } from '@quern/core/extend'
import type { Entry } from './ledger.js'
import { finished } from './ledger.js'
import type { Script, Step } from './migration.js'
import { refusal } from './migration.js'
import type { LostStatement } from './resume.js'
import { checksumsOf, resumeAt, retryAt, settingsBefore } from './resume.js'
import type { Job } from './statements.js'
import { kindOf, runStep, withOwnSettings } from './statements.js'

/** After these, nobody knows whether the statement took effect. */
const UNKNOWN = ['CONNECTION', 'COMMIT_UNKNOWN', 'CANCELLED']

/**
 * Runs a migration a statement at a time, and records each. One that only changes rows shares a transaction with its
 * record. Any other is marked as in doubt before it is sent, so that a crash cannot make it run twice.
 */
export async function runStepwise(
  job: Job,
  script: Script,
  entry: Entry | undefined,
  lost: LostStatement | undefined,
  guard: MigrationGuard | undefined,
): Promise<void> {
  const { runner, ledger } = job
  const { name, steps } = script
  const first = resumeAt(script, entry, lost)
  const checksums = checksumsOf(steps)
  const progress: Progress = {
    autocommits: true,
    async record(done: number, inDoubt = false): Promise<void> {
      const shared = runner.inTransaction
      await ledger.write({ name, checksum: checksums[done] as string, done, inDoubt })
      if (shared) return
      progress.autocommits = !runner.inTransaction
      if (runner.inTransaction) await job.ask('commit')
    },
  }
  const replayed = settingsBefore(job, steps, first)
  await withOwnSettings(job, script, async () => {
    for (const step of replayed) await runStep(runner, step)
    await progress.record(first)
    for (let index = first; index < steps.length; ) index = await advance(job, steps, index, progress)
    if (runner.inTransaction) throw refusal(`${script.source} left a transaction open, so that was rolled back.`)
    await guard?.check().catch((error: unknown) => Promise.reject(inSource(error, script.source)))
  })
  await ledger.write(finished(script))
}

interface Progress {
  /** False while the file has turned autocommit off, so that its statements open a transaction, and so does a record. */
  autocommits: boolean
  /** Commits with the file's transaction if one is open, and otherwise at once. */
  record(done: number, inDoubt?: boolean): Promise<void>
}

/** Runs the statement at an index, and gives the next index. */
async function advance(job: Job, steps: readonly Step[], index: number, progress: Progress): Promise<number> {
  const { runner } = job
  const { record, autocommits } = progress
  const step = steps[index] as Step
  const kind = kindOf(step, runner.dialect)
  const runAndRecord = (): Promise<void> => runStep(runner, step).then(() => record(index + 1))
  if (kind === 'commit') await record(index + 1).then(() => runStep(runner, step))
  else if (kind === 'rows' && autocommits && !runner.inTransaction) await runner.atomically(runAndRecord)
  else if (kind === 'rows' || kind === 'begin' || kind === 'setting') await runAndRecord()
  else return await runInDoubt(job, steps, index, progress)
  return index + 1
}

async function runInDoubt(job: Job, steps: readonly Step[], first: number, { record }: Progress): Promise<number> {
  const { runner, ask } = job
  // While tables are locked no other can be written, so all up to the unlocking count as one statement.
  const locks = kindOf(steps[first] as Step, runner.dialect) === 'lock'
  const unlock = locks ? steps.findIndex((step, at) => at > first && kindOf(step, runner.dialect) === 'unlock') : first
  const end = unlock === -1 ? steps.length : unlock + 1
  await record(first, true)
  let index = first
  try {
    for (; index < end; index++) await runStep(runner, steps[index] as Step)
  } catch (error) {
    if (UNKNOWN.includes((error as QuernError).code)) throw error
    // A file's own transaction takes its records with it, unless the statement committed it before failing.
    if (runner.inTransaction) throw error
    try {
      if (locks) await ask('unlock tables')
      await record(retryAt(job, steps, index))
    } catch {
      // The statement stays in doubt. So it does after the caller's own time limit, past which nothing more is sent.
    }
    throw error
  }
  if (locks && unlock === -1) await ask('unlock tables')
  await record(end)
  return end
}
