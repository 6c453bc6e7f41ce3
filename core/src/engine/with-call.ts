import type { CancelOptions, ReadOptions } from '../api/call-options.js'
import { Call } from '../connections/call.js'
import type { Scope } from '../connections/scope.js'
import type { Engine } from './engine.js'

/** Holds a connection of the scope while `work` runs. */
export async function withCall<T>(
  engine: Engine,
  scope: Scope,
  options: CancelOptions | undefined,
  work: (call: Call) => Promise<T>,
): Promise<T> {
  const call = new Call(engine, scope, options)
  try {
    const waiting = call.acquire()
    if (waiting !== undefined) await waiting
    return await work(call)
  } finally {
    call.end()
  }
}

/** The same for work that changes nothing, which goes to a replica if the options ask and no level holds it. */
export function withReadingCall<T>(
  engine: Engine,
  scope: Scope,
  options: ReadOptions | undefined,
  work: (call: Call) => Promise<T>,
): Promise<T> {
  if (!options?.replica || scope.pinned) return withCall(engine, scope, options, work)
  return engine.replicas.read(engine.pool, (pool) => withCall(engine, pool, options, work))
}
