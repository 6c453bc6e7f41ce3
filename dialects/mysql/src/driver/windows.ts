import type { Command, ResultSink } from '@quern/core/extend'
import type { Executor } from './executor.js'
import { LARGE_REQUEST, type Link } from './link.js'
import type { Step } from './pipeline.js'

const AUTOCOMMIT = 2
/** It outlives a failed statement, but not the end of its transaction. */
const MARK = 'savepoint quern_window'

/** Runs commands in order, sending each run of those that are already prepared in one write. */
export async function runInWindows(
  link: Link,
  executor: Executor,
  commands: readonly Command[],
  sink: ResultSink,
): Promise<void> {
  for (let at = 0; at < commands.length; ) {
    const steps: Step[] = []
    let bytes = 0
    let writes = false
    for (const command of commands.slice(at)) {
      // A write may go behind a statement that can fail only where a rollback will undo it.
      const step = command.writes && !link.inTransaction ? undefined : executor.stepFor(command, sink)
      bytes += step?.request.length() ?? 0
      if (step === undefined || !step.statement.atomic || bytes > LARGE_REQUEST) break
      steps.push(step)
      writes ||= command.writes
    }
    if (steps.length < 2) await executor.run(commands[at] as Command, sink)
    else await (writes ? sendWrites(link, steps) : link.send(steps))
    at += Math.max(steps.length, 1)
  }
}

/** After a deadlock, the writes behind it open a transaction of their own, which must not pass for the caller's. */
async function sendWrites(link: Link, steps: readonly Step[]): Promise<void> {
  link.prelude.suspendAutocommit((link.client.serverStatus & AUTOCOMMIT) !== 0)
  try {
    await link.send([link.query(MARK), ...steps])
  } catch (error) {
    await link
      .ask(`release ${MARK}`)
      .catch(() => link.ask('rollback and no chain no release'))
      .catch((failure: unknown) => link.lose(failure))
    throw error
  }
}
