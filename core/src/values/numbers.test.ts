import fc from 'fast-check'
import { expect, it } from 'vitest'
import { parseJson } from './json.js'
import { shortestFloat } from './numbers.js'

it('gives a float the fewest digits that stand for it', () => {
  const byText = (value) =>
    [6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits))).find((short) => Math.fround(short) === value)
  const typed = fc
    .tuple(fc.integer(), fc.integer({ min: -16, max: 8 }))
    .map(([n, e]) => Math.fround(Number(`${n}e${e}`)))
  const floats = fc.oneof(fc.float({ noNaN: true, noDefaultInfinity: true }), typed)
  for (const value of fc.sample(floats, { seed: 7, numRuns: 50_000 })) {
    const whole = Number.isInteger(value) && Math.abs(value) < 2 ** 24
    if (!whole && shortestFloat(value) !== byText(value)) expect(shortestFloat(value)).toBe(byText(value))
  }
  expect([0.1, -1234.5, 1e-7, 3e20].map((value) => shortestFloat(Math.fround(value)))).toEqual([
    0.1, -1234.5, 1e-7, 3e20,
  ])
})

it('finds a long integer at any place in JSON', () => {
  for (let gap = 0; gap < 40; gap++) {
    expect(parseJson(`[12345,${' '.repeat(gap)}9007199254740993]`, 'c')).toEqual([12345, 9007199254740993n])
  }
  expect(parseJson('9007199254740993', 'c')).toBe(9007199254740993n)
})
