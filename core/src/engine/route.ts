import type { Pool } from '../connections/pool.js'
import type { Engine } from './engine.js'
import type { Level } from './level.js'

/** Finds where a call runs. It is asked anew for each call, and may throw. */
export interface Route {
  engine(): Engine
  scope(engine: Engine): Pool | Level
}
