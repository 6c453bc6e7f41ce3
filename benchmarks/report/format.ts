import type { Metric } from '../harness/suite.js'
import type { Verdict } from '../harness/targets.js'
import type { Report, Result } from './report.js'

/** What every output of a quick run says. */
export const QUICK_WARNING = 'A quick run: inputs are cut down and nothing is warmed up, so its figures mean nothing.'

/** A figure to three digits, with its unit. */
export function formatAmount(value: number, metric: Metric): string {
  const rounded = Number(value.toPrecision(3))
  if (metric !== 'time') return `${rounded} MB`
  if (rounded >= 1000) return `${(rounded / 1000).toPrecision(3)} s`
  return rounded >= 1 ? `${rounded.toPrecision(3)} ms` : `${(rounded * 1000).toPrecision(3)} µs`
}

/** Such as `±3%`. */
export function formatSpread(spread: number): string {
  return `±${Math.round(spread * 100)}%`
}

/** Such as `2 trips`. */
export function formatTrips(count: number): string {
  return `${count} ${count === 1 ? 'trip' : 'trips'}`
}

/** `met` or `MISSED`. */
export function formatOutcome({ met }: Verdict): string {
  return met ? 'met' : 'MISSED'
}

/** What a target asks, such as `quern at most 0.70 of driver`. */
export function formatTarget({ contender, against, limit, exclusive, inRoundTrips, orAs }: Verdict): string {
  const amount = inRoundTrips ? formatTrips(limit) : `${limit} MB`
  const bound = against === undefined ? amount : `${limit.toFixed(2)} of ${against}`
  return `${contender} ${exclusive ? 'under' : 'at most'} ${bound}${orAs === undefined ? '' : `, or as ${orAs[1]} grows`}`
}

/** What was measured for a target, with a digit more where two would hide which side of the limit it is on. */
export function formatValue({ against, value, limit, inRoundTrips }: Verdict): string {
  if (inRoundTrips) return String(value)
  if (against === undefined) return formatAmount(value, 'peak heap')
  return value.toFixed(value.toFixed(2) === limit.toFixed(2) ? 3 : 2)
}

/** Such as `40 of 42 targets met`. */
export function formatScore(results: readonly Result[]): string {
  const verdicts = results.flatMap((result) => result.verdicts)
  return `${verdicts.filter(({ met }) => met).length} of ${verdicts.length} targets met`
}

/** The servers and libraries, with their versions. */
export function formatVersions({ results, versions }: Report): string {
  const libraries = Object.entries(versions).map(([name, version]) => `${name} ${version}`)
  return [...new Set(results.map(({ server }) => server)), ...libraries].join(', ')
}

/** The items that share each key, in the order of their first appearance. */
export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>()
  for (const item of items) {
    const group = groups.get(keyOf(item))
    if (group === undefined) groups.set(keyOf(item), [item])
    else group.push(item)
  }
  return [...groups.values()]
}
