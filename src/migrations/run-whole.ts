import { QuernError } from '@quern/core/extend'
import { finished } from './ledger.js'
import type { Script } from './migration.js'
import { refusal } from './migration.js'
import type { Job } from './statements.js'
import { kindOf, runStep, withOwnSettings } from './statements.js'

const WANTS_NO_TRANSACTION =
  /\b(?:cannot|not allowed)\b.* (?:inside|within) (?:[\w-]+ ){1,2}transaction|^unsafe use of new value/i

/** Runs a migration in the open transaction, which also takes its entry. */
export async function runWhole(job: Job, script: Script): Promise<void> {
  const { runner, ledger } = job
  await withOwnSettings(job, script, async () => {
    for (const step of script.steps) {
      // Files for other tools often open and commit a transaction of their own. This one serves in its place.
      const kind = kindOf(step, runner.dialect)
      if (kind === 'begin' || kind === 'commit') continue
      await runStep(runner, step).catch(advise)
      if (!runner.inTransaction) {
        throw refusal(
          `The statement at ${step.where()} ended the migration's transaction, so it may be partly applied. Start the file with "-- quern: no-transaction".`,
        )
      }
    }
  })
  await ledger.write(finished(script))
}

/** Other tools run such a file with no transaction unasked, so it has no line that says so. */
function advise(error: unknown): never {
  if (error instanceof QuernError && WANTS_NO_TRANSACTION.test(error.message))
    error.message += '. Start the file with "-- quern: no-transaction".'
  throw error
}
