import type { TransactionOptions } from '../api/call-options.js'
import type { Pool } from '../connections/pool.js'
import { Stop } from '../connections/stop.js'
import type { Engine } from '../engine/engine.js'
import type { Level } from '../engine/level.js'
import type { LevelWork } from '../engine/pin.js'
import { QuernError } from '../errors/quern-error.js'
import { retrace } from '../errors/retrace.js'
import { checkTransactionOptions } from './check-options.js'
import { OpenTransaction } from './open-transaction.js'

const FIRST_BACKOFF_MS = 10
const LONGEST_BACKOFF_MS = 1000

/** Runs `work` in a transaction, or in a savepoint where `scope` is one, and again after a conflict if asked. */
export async function runTransaction<T>(
  engine: Engine,
  scope: Pool | Level,
  work: LevelWork<T>,
  options: TransactionOptions | undefined,
): Promise<T> {
  checkTransactionOptions(options, 'transaction')
  const home = options?.independent ? engine.separate(scope) : scope
  const retries = options?.retries ?? 0
  const stop = new Stop(options, 0)
  // A nested one is covered by the level around it, which can be stopped while this callback never ends.
  if (!home.pinned) engine.resources.enter()
  try {
    for (let attempt = 0; ; attempt++) {
      let transaction: OpenTransaction
      try {
        transaction = await OpenTransaction.begin(engine, home, options, stop, true)
      } catch (error) {
        throw retrace(error)
      }
      const { level } = transaction
      try {
        let result: T
        try {
          stop.check()
          const outcome = engine.within(level, () => work(level))
          result = await (stop.armed ? untilStopped(outcome, stop) : outcome)
        } catch (error) {
          await transaction.rollback(error)
          throw stop.reason !== undefined && error === stop.reason ? retrace(stop.error()) : error
        }
        await transaction.commit()
        return result
      } catch (error) {
        // A conflict concerns the whole transaction, so only the outermost level tries again.
        if (home.transactional || attempt >= retries || !(isConflict(error) || isConflict(level.doom))) throw error
      }
      await backOff(attempt, stop)
    }
  } finally {
    stop.end()
    if (!home.pinned) engine.resources.exit()
  }
}

/** A stopped transaction is rolled back at once, whatever its callback is waiting for. */
function untilStopped<T>(outcome: T | PromiseLike<T>, stop: Stop): Promise<T> {
  return new Promise((resolve, reject) => {
    stop.listener = () => reject(stop.reason)
    if (stop.reason !== undefined) stop.listener()
    Promise.resolve(outcome).then(resolve, reject)
  })
}

function isConflict(error: unknown): boolean {
  if (!(error instanceof QuernError)) return false
  if (error.code === 'TRANSACTION_ABORTED') return isConflict(error.cause)
  return error.code === 'DEADLOCK' || error.code === 'SERIALIZATION_FAILURE'
}

async function backOff(attempt: number, stop: Stop): Promise<void> {
  const ceiling = Math.min(FIRST_BACKOFF_MS * 2 ** attempt, LONGEST_BACKOFF_MS)
  stop.check()
  await new Promise<void>((resolve) => {
    const timer = setTimeout(resolve, Math.random() * ceiling)
    stop.listener = () => resolve(clearTimeout(timer))
  })
  stop.check()
}
