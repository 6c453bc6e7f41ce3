import { expect, it } from 'vitest'
import { atMost, fasterThan, judge, roundTrips, underMegabytes } from './targets.js'

const samples = new Map(Object.entries({ quern: [50, 40, 90], driver: [100, 20, 200], knex: [50, 40, 90] }))

it('meets "at most" on the limit, and misses "faster" and "under" there', () => {
  const targets = [
    atMost('quern', 0.5, 'driver'),
    atMost('quern', 0.49, 'driver'),
    ...fasterThan(['knex', 'driver']),
    underMegabytes('quern', 50),
  ]
  expect(judge(targets, 'sqlite', samples).map(({ value, met }) => [value, met])).toEqual([
    [0.5, true],
    [0.5, false],
    [1, false],
    [0.5, true],
    [50, false],
  ])
})

it('does not judge a target of another database, or one whose contender did not run', () => {
  expect(judge([atMost('quern', 1, 'driver', 'mysql'), ...fasterThan(['kysely'])], 'sqlite', samples)).toEqual([])
})

it("raises a limit to another pair's ratio, and judges round trips by their count", () => {
  const tight = atMost('driver', 1.5, 'quern')
  const targets = [
    tight,
    { ...tight, orAs: ['driver', 'knex'] },
    { ...tight, orAs: ['knex', 'driver'] },
    roundTrips(3),
    roundTrips(2),
  ]
  const verdicts = judge(targets, 'sqlite', samples, new Map([['quern', 3]]))
  expect(verdicts.map(({ met }) => met)).toEqual([false, true, false, true, false])
})
