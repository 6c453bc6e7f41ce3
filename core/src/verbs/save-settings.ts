import type { Call } from '../connections/call.js'
import type { BoundCommand } from '../params/compiler.js'

const RESTORING: BoundCommand = { sql: 'restore the settings', values: [], mode: 'plain', writes: false }

/**
 * Notes the settings that these statements could change, and gives what puts them back. That never fails: the
 * statements' own outcome is the one to report, and a connection that is cut keeps no setting.
 */
export async function saveSettings(call: Call, statements: readonly string[]): Promise<() => Promise<void>> {
  const { connection } = call
  const { session } = connection
  if (session === undefined) return async () => {}
  const first: BoundCommand = { ...RESTORING, sql: statements[0] ?? '' }
  call.admit(first)
  const restore = await call.attempt(first, () => session.save(statements))
  return async () => {
    try {
      // The rollback of a transaction that they left open could undo the restoring.
      if (!call.scope.pinned && connection.inTransaction) await call.control('rollback')
      if (connection.alive) await call.attempt(RESTORING, restore, true)
    } catch {
      connection.destroy()
    }
  }
}
