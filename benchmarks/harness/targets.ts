import { medianRatio, quantile } from './rounds.js'
import type { DatabaseName, Target } from './suite.js'

/** A target with what was measured for it. */
export interface Verdict extends Target {
  readonly value: number
  readonly met: boolean
}

/** `contender` takes at most `limit` times what `against` does. */
export function atMost(contender: string, limit: number, against: string, on?: DatabaseName): Target {
  return { contender, against, limit, exclusive: false, on }
}

/** Quern takes less time than each of `peers`. */
export function fasterThan(peers: readonly string[]): Target[] {
  return peers.map((against) => ({ contender: 'quern', against, limit: 1, exclusive: true }))
}

/** Ten times the input costs at most twelve times as much. */
export function linear(large: string, small: string): Target {
  return atMost(large, 12, small)
}

/** `contender` stays under a number of megabytes. */
export function underMegabytes(contender: string, limit: number): Target {
  return { contender, limit, exclusive: true }
}

/** Quern makes at most `limit` round trips in a call. */
export function roundTrips(limit: number, on?: DatabaseName): Target {
  return { contender: 'quern', limit, exclusive: false, inRoundTrips: true, on }
}

/** Judges those targets that hold on `database` and whose contenders all ran. */
export function judge(
  targets: readonly Target[],
  database: DatabaseName,
  samples: ReadonlyMap<string, readonly number[]>,
  counts: ReadonlyMap<string, number | undefined> = new Map(),
): Verdict[] {
  return targets.flatMap((target) => {
    const own = samples.get(target.contender)
    const other = target.against === undefined ? null : samples.get(target.against)
    if ((target.on ?? database) !== database || own === undefined || other === undefined) return []
    const figure = other === null ? quantile(own, 0.5) : medianRatio(own, other)
    const value = target.inRoundTrips ? (counts.get(target.contender) ?? Number.NaN) : figure
    const [peer, peerBase] = (target.orAs ?? []).map((name) => samples.get(name))
    const limit = peer && peerBase ? Math.max(target.limit, medianRatio(peer, peerBase)) : target.limit
    return [{ ...target, value, met: target.exclusive ? value < limit : value <= limit }]
  })
}
