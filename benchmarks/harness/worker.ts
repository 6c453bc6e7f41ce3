// The process of one contender. It does what the runner asks, one request at a time, and is idle in between.
import { inspect } from 'node:util'
import { callOnce, type Outcome, timeCalls } from './measures.js'
import type { Context, Metric, Work } from './suite.js'
import { loadSuites } from './suite-files.js'

/** A turn of this many calls starts with an untimed one, which wakes the server and refills the CPU's caches. */
const CALLS_WORTH_A_LEAD_IN = 10

let work: Work
let nextCall = 0

const commands = {
  async open(suiteName: string, contender: string, context: Context): Promise<void> {
    const suites = await loadSuites(suiteName.replace(/:.*/, ''))
    const entry = suites.get(suiteName)?.contenders[contender]
    if (entry === undefined) throw new Error(`${suiteName} has no contender "${contender}".`)
    work = await entry.open(context)
    nextCall = 0
  },
  once: (metric: Metric): Promise<Outcome> => callOnce(work.run, nextCall++, metric),
  async time(calls: number): Promise<number> {
    if (calls >= CALLS_WORTH_A_LEAD_IN) await work.run(nextCall++)
    nextCall += calls
    return timeCalls(work.run, nextCall - calls, calls)
  },
  async close(): Promise<void> {
    await work.close()
  },
}

/** What a worker can be asked. */
export type Commands = typeof commands

/** Its answer, which travels as JSON text. */
export interface Reply {
  readonly value?: unknown
  readonly error?: string
}

process.on('message', async ([name, ...args]: [keyof Commands, ...never[]]) => {
  try {
    const value = await (commands[name] as (...args: never[]) => Promise<unknown>)(...args)
    process.send?.(JSON.stringify({ value }, (_, item) => (typeof item === 'bigint' ? Number(item) : item)))
  } catch (error) {
    process.send?.(JSON.stringify({ error: inspect(error, { depth: 1, maxStringLength: 300 }).slice(0, 3000) }))
  }
})
process.on('disconnect', () => process.exit())
