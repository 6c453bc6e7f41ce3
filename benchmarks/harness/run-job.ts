import { setTimeout as sleep } from 'node:timers/promises'
import type { Knex } from 'knex'
import { firstDifference } from './difference.js'
import type { Job } from './jobs.js'
import type { Outcome } from './measures.js'
import { type Network, startNetwork } from './network.js'
import { orderOfRound, quantile } from './rounds.js'
import type { Context } from './suite.js'
import type { Worker, Workers } from './workers.js'

const DEFAULT_TURN_MS = 15
/** A short call is mostly JavaScript, which V8 optimises only after thousands of calls. */
const SHORT_CALL_MS = 2
const LONGER_FOR_SHORT_CALLS = 4
const COUNTED_CALLS = 3
/** Lets the last contender's collector threads and the server fall quiet. */
const SETTLE_MS = 1

/** How long to spend on a job. */
export interface Pace {
  readonly warmUpMs: number
  readonly roundsMs: number
  readonly leastRounds: number
}

/** What a job runs with. */
export interface Setting {
  readonly context: Context
  readonly referee: Knex
  readonly workers: Workers
  readonly pace: Pace
  onProgress(stage: string): void
}

/** What was measured of one contender. */
export interface Measured {
  readonly contender: string
  /** One for each round, in the metric's unit. */
  readonly samples: number[]
  readonly buffers?: number | undefined
  /** For one warm call, in a suite with a delay. */
  readonly roundTrips?: number
}

/** Checks every contender's data, then measures them. It rejects if any fails or gives other data. */
export async function runJob(job: Job, setting: Setting): Promise<Measured[]> {
  setting.onProgress('starting')
  await job.suite.prepare?.(setting.referee, setting.context)
  const { delayMs } = job.suite
  const { location } = setting.context
  const networks =
    delayMs === undefined ? [] : await Promise.all(job.contenders.map(() => startNetwork(location, delayMs)))
  try {
    return await measure(job, setting, networks)
  } finally {
    for (const network of networks) network.close()
  }
}

async function measure(job: Job, setting: Setting, networks: readonly Network[]): Promise<Measured[]> {
  const workers = job.contenders.map((contender) => setting.workers.of(contender))
  const contextOf = (index: number): Context => ({
    ...setting.context,
    location: networks[index]?.url ?? setting.context.location,
  })
  await Promise.all(workers.map((worker, index) => worker.ask('open', job.name, worker.name, contextOf(index))))
  let measured: Measured[] = []
  for (const worker of workers) {
    setting.onProgress(`checking ${worker.name}`)
    // Memory is measured on the calls that are checked: they are long, and no neighbour can disturb it.
    const outcomes = await check(job, worker, setting)
    const samples = outcomes.flatMap(({ heap }) => heap ?? [])
    measured.push({ contender: worker.name, samples, buffers: outcomes[0]?.buffers })
  }
  if ((job.suite.metric ?? 'time') === 'time') measured = await timeRounds(job, workers, setting)
  for (const [index, network] of networks.entries()) {
    const roundTrips = await countRoundTrips(workers[index] as Worker, network)
    measured[index] = { ...(measured[index] as Measured), roundTrips }
  }
  await Promise.all(workers.map((worker) => worker.ask('close')))
  return measured
}

/** The median of a few calls, since one of them may be a statement's first on its connection. */
async function countRoundTrips(worker: Worker, network: Network): Promise<number> {
  const counts: number[] = []
  while (counts.length < COUNTED_CALLS) {
    const before = network.roundTrips
    await worker.ask('time', 1)
    counts.push(network.roundTrips - before)
  }
  return quantile(counts, 0.5)
}

async function check({ suite }: Job, worker: Worker, { context, referee }: Setting): Promise<Outcome[]> {
  await suite.reset?.(referee)
  const outcomes: Outcome[] = []
  for (let call = 0; call < (suite.checks ?? 1); call++) {
    const outcome = await worker.ask('once', suite.metric ?? 'time')
    const actual = suite.observe === undefined ? outcome.result : await suite.observe(outcome.result, referee)
    const difference = firstDifference(actual, suite.expected(call, context, worker.name))
    if (difference !== undefined) throw new Error(`${worker.name} gave the wrong data in call ${call}: ${difference}.`)
    outcomes.push(outcome)
  }
  return outcomes
}

async function timeRounds({ suite }: Job, workers: readonly Worker[], setting: Setting): Promise<Measured[]> {
  const { pace, referee, context } = setting
  const turnMs = context.quick ? 0 : (suite.turnMs ?? DEFAULT_TURN_MS)
  const callsInTurn = (callMs: number): number => Math.max(1, Math.round(turnMs / callMs))
  const turn = async (worker: Worker, calls: number): Promise<number> => {
    await suite.reset?.(referee)
    await sleep(SETTLE_MS)
    return worker.ask('time', calls)
  }

  const entries: { worker: Worker; calls: number; samples: number[] }[] = []
  for (const worker of workers) {
    setting.onProgress(`warming up ${worker.name}`)
    worker.pin()
    let calls = 1
    for (let spent = 0; spent < pace.warmUpMs; ) {
      const callMs = await turn(worker, calls)
      spent += (callMs * calls) / (callMs < SHORT_CALL_MS ? LONGER_FOR_SHORT_CALLS : 1)
      calls = callsInTurn(callMs)
    }
    entries.push({ worker, calls, samples: [] })
  }

  const end = performance.now() + pace.roundsMs
  for (let round = 0; round < pace.leastRounds || performance.now() < end; round++) {
    setting.onProgress(`round ${round + 1}`)
    for (const entry of orderOfRound(entries, round)) {
      entry.samples.push(await turn(entry.worker, entry.calls))
      // By the best turn so far, so that a stall cannot leave a contender with turns that are too short.
      entry.calls = callsInTurn(Math.min(...entry.samples))
    }
  }
  return entries.map(({ worker, samples }) => ({ contender: worker.name, samples }))
}
