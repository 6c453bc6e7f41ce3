import type { Connection } from '../contract/driver.js'
import { Stop } from './stop.js'

/** What lanes need of their pool. */
export interface LaneHost {
  /** Whether a connection is idle, or another may be opened. */
  readonly hasRoom: boolean
  /** How many wait for a connection, lanes included. */
  readonly waiting: number
  acquire(caller: Stop): Connection | Promise<Connection>
  /** Whether a connection in use may take more callers. */
  isFit(connection: Connection): boolean
}

/** A connection that several calls are using at once, or are waiting for together. */
interface Lane {
  granted: Connection | Promise<Connection>
  users: number
}

/** Lets calls that would have to wait for a connection share one that is running statements like theirs. */
export class Lanes {
  readonly #host: LaneHost
  /** The oldest first. */
  readonly #lanes: Lane[] = []
  #pending = 0

  constructor(host: LaneHost) {
    this.#host = host
  }

  /** A connection for a call that nothing can stop, so that it never leaves before its statement has ended. */
  join(): Connection | Promise<Connection> {
    const lane = (this.#host.hasRoom ? undefined : this.#leastBusy()) ?? this.#open()
    lane.users++
    return lane.granted
  }

  /** Whether the connection is still in use by others. */
  leave(connection: Connection): boolean {
    const index = this.#lanes.findIndex((lane) => lane.granted === connection)
    if (index === -1) return false
    if (--(this.#lanes[index] as Lane).users > 0) return true
    this.#lanes.splice(index, 1)
    return false
  }

  #leastBusy(): Lane | undefined {
    // A lane that calls keep joining never ends, so one is left to run dry for each caller who needs its own.
    let reserved = this.#host.waiting - this.#pending
    let best: Lane | undefined
    for (const lane of this.#lanes) {
      const { granted } = lane
      const opening = granted instanceof Promise
      if ((!opening && reserved-- > 0) || (best !== undefined && lane.users >= best.users)) continue
      if (opening || (this.#host.isFit(granted) && !granted.session?.drifted)) best = lane
    }
    return best
  }

  #open(): Lane {
    const granted = this.#host.acquire(new Stop(undefined, 0))
    const lane: Lane = { granted, users: 0 }
    this.#lanes.push(lane)
    if (granted instanceof Promise) lane.granted = this.#await(lane, granted)
    return lane
  }

  async #await(lane: Lane, granted: Promise<Connection>): Promise<Connection> {
    this.#pending++
    try {
      lane.granted = await granted
      return lane.granted
    } catch (error) {
      this.#lanes.splice(this.#lanes.indexOf(lane), 1)
      throw error
    } finally {
      this.#pending--
    }
  }
}
