import type { Call } from '../connections/call.js'
import { asOne } from '../connections/commands.js'
import type { Dialect } from '../contract/dialect.js'
import type { BoundCommand } from '../params/compiler.js'
import type { CountingSink } from '../rows/sinks.js'
import { atomically } from '../transactions/atomically.js'

/** Small enough that a stop is noticed between batches, and that little is sent in vain after a failure. */
const BATCH = 1000

/** Runs commands in order, all or nothing, in as few round trips as the driver can. */
export async function sendAll(
  call: Call,
  dialect: Dialect,
  commands: readonly BoundCommand[],
  sink: CountingSink,
): Promise<void> {
  const send = async (): Promise<void> => {
    if (commands.length === 1 || call.connection.runAll === undefined) {
      for (const command of commands) {
        const running = call.send(command, sink)
        if (running !== undefined) await running
      }
      return
    }
    for (let from = 0; from < commands.length; from += BATCH) {
      const batch = commands.slice(from, from + BATCH)
      await call.perform(asOne(batch), sink, (connection) => connection.runAll?.(batch, sink))
    }
  }
  for (const command of commands) if (command.traits?.control || command.traits?.commitsSilently) call.admit(command)
  // In a transaction any failure dooms it, which is all or nothing already.
  const bracketed = commands.length > 1 && !call.scope.transactional && commands.some(({ writes }) => writes)
  await (bracketed ? atomically(call, dialect, send) : send())
}
