import { type FaultyProxy, startProxy } from './proxy.js'

/** A proxy that counts round trips: each time that the server answers what a client has sent. */
export interface CountingProxy extends FaultyProxy {
  /** The round trips that `work` takes. */
  count(work: () => Promise<unknown>): Promise<number>
}

/** Starts one, for a client that has one connection. */
export async function startCountingProxy(serverUrl: string): Promise<CountingProxy> {
  const proxy = await startProxy(serverUrl)
  let trips = 0
  let asked = false
  proxy.judge = (_chunk, from) => {
    if (from === 'server' && asked) trips++
    asked = from === 'client'
    return 'pass'
  }
  return Object.assign(proxy, {
    async count(work: () => Promise<unknown>): Promise<number> {
      const before = trips
      await work()
      return trips - before
    },
  })
}
