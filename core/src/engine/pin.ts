import { leftOpen } from '../connections/call.js'
import { Stop } from '../connections/stop.js'
import type { Connection, Driver } from '../contract/driver.js'
import { QuernError } from '../errors/quern-error.js'
import { Level } from './level.js'
import { Session } from './session.js'

/** A transaction that its holder ends, as what it stands in sees it. */
export interface Held {
  readonly level: Level
  /** Rolls it back, and tells a later `commit` why. */
  abort(reason: QuernError): void
}

/** What runs on a pinned connection or in a transaction. */
export type LevelWork<T> = (level: Level) => T | PromiseLike<T>

/** Runs `work` on a connection that the caller holds, and waits for the calls that it started. */
export async function pin<T>(
  connection: Connection,
  driver: Driver,
  open: ReadonlySet<Held>,
  work: LevelWork<T>,
): Promise<T> {
  const level = new Level(new Session(connection, driver))
  let result: T
  try {
    result = await work(level)
  } finally {
    level.live = false
    for (const held of open) {
      if (held.level.parent === level) held.abort(new QuernError('CLOSED', 'Its pinned connection was released.'))
    }
    await level.turns.take(new Stop(undefined, 0))
  }
  if (connection.alive && connection.inTransaction) throw leftOpen('The callback')
  return result
}
