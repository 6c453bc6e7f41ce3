import { setTimeout as sleep } from 'node:timers/promises'
import { expect, it } from 'vitest'
import { rejection } from '../support/failure.js'
import { setUp } from './set-up.js'

const ids = Array.from({ length: 20 }, (_, n) => `t${n}`)

it.each([
  [undefined, 8],
  [3, 3],
])('with the concurrency %s runs %i tenants at once, and gives each outcome in order', async (concurrency, most) => {
  const { tenants, owner } = setUp()
  const failure = new Error('no')
  const progress = []
  let [running, peak] = [0, 0]
  const work = async (id) => {
    peak = Math.max(peak, ++running)
    await sleep(id === 't0' ? 30 : 5)
    running--
    return id === 't4' ? Promise.reject(failure) : owner()
  }
  const outcomes = await tenants.each(new Set(ids), work, { concurrency, onProgress: (step) => progress.push(step) })
  expect(outcomes).toStrictEqual(ids.map((id) => (id === 't4' ? { id, error: failure } : { id, value: id })))
  expect([peak, progress.length, progress.at(-1)]).toEqual([most, 20, { done: 20, failed: 1, total: 20 }])
})

it('starts no tenant after an abort, and says which were left', async () => {
  const { tenants, resolved } = setUp()
  const controller = new AbortController()
  const outcomes = await tenants.each(ids.slice(0, 3), () => controller.abort(), {
    concurrency: 1,
    signal: controller.signal,
  })
  expect([outcomes.map(({ error }) => error?.code), resolved]).toEqual([[undefined, 'CANCELLED', 'CANCELLED'], ['t0']])
})

it('goes on when onProgress throws or an id is bad, and refuses a bad call', async () => {
  const told = []
  const { tenants } = setUp({ options: { onError: (error) => told.push(error) } })
  const outcomes = await tenants.each(['', 'a'], (id) => id, { onProgress: () => Promise.reject('bad') })
  expect([outcomes[0].error.code, outcomes[1].value, told]).toEqual(['INVALID_INPUT', 'a', ['bad', 'bad']])
  await rejection(
    tenants.each('abc', () => {}),
    'CONFIG',
  )
  await rejection(
    tenants.each(ids, () => {}, { concurrency: 0 }),
    'CONFIG',
  )
  await rejection(
    tenants.each(ids, () => {}, { parallel: 2 }),
    'CONFIG',
  )
})
