import { expect, it } from 'vitest'
import { runJob } from './run-job.js'

/** Runs a job whose workers are scripted: each gives a fixed result, and claims a fixed time for a call. */
async function run(script: Record<string, { result: unknown; callMs: number }>) {
  const turns: string[] = []
  const of = (name: string) => ({
    name,
    pin() {},
    async ask(command: string, calls: number) {
      if (command === 'time') turns.push(`${name}${calls}`)
      return command === 'time' ? script[name].callMs : { result: script[name].result }
    },
  })
  const measured = await runJob(
    { name: 'scripted', database: 'sqlite', contenders: Object.keys(script), suite: { expected: () => ({ id: 1 }) } },
    {
      context: { quick: false },
      workers: { of },
      pace: { warmUpMs: 30, roundsMs: 0, leastRounds: 3 },
      onProgress() {},
    },
  )
  return { measured, turns: turns.join(' ') }
}

it('warms each contender up, fills its turns, and keeps only the rounds', async () => {
  const { measured, turns } = await run({ a: { result: { id: 1 }, callMs: 1.5 }, b: { result: { id: 1 }, callMs: 50 } })
  // A short call warms up for four times as long.
  expect(turns).toBe(`a1 ${'a10 '.repeat(8)}b1 a10 b1 b1 a10 b1 a10`)
  expect(measured).toEqual([
    { contender: 'a', samples: [1.5, 1.5, 1.5] },
    { contender: 'b', samples: [50, 50, 50] },
  ])
})

it('fails when a contender gives other data', async () => {
  await expect(run({ a: { result: { id: 1 }, callMs: 1 }, b: { result: { id: 2 }, callMs: 1 } })).rejects.toThrow(
    'b gave the wrong data in call 0: result.id is 2, not 1.',
  )
})
