import type { Pool } from '../connections/pool.js'
import { Stop } from '../connections/stop.js'
import type { Connection } from '../contract/driver.js'
import type { Engine } from '../engine/engine.js'
import { Level } from '../engine/level.js'
import type { LevelWork } from '../engine/pin.js'
import { pin } from '../engine/pin.js'
import { retrace } from '../errors/retrace.js'

/** Runs `work` with one connection as the ambient one. Where there already is one, that serves. */
export async function withPinned<T>(engine: Engine, scope: Pool | Level, work: LevelWork<T>): Promise<T> {
  if (scope instanceof Level) return work(scope)
  let connection: Connection | undefined
  engine.resources.enter()
  try {
    try {
      connection = await scope.acquire(new Stop(undefined, 0))
    } catch (error) {
      throw retrace(error)
    }
    return await pin(connection, scope.driver, engine.resources.held, (level) =>
      engine.within(level, () => work(level)),
    )
  } finally {
    if (connection !== undefined) scope.release(connection)
    engine.resources.exit()
  }
}
