import type { Job } from '../harness/jobs.js'
import type { Verdict } from '../harness/targets.js'
import {
  formatAmount,
  formatOutcome,
  formatScore,
  formatSpread,
  formatTarget,
  formatTrips,
  formatValue,
  formatVersions,
  groupBy,
  QUICK_WARNING,
} from './format.js'
import type { Report, Result } from './report.js'

/** One result as a table, with its verdicts. */
export function formatResult({ suite, title, server, metric, contenders, verdicts }: Result): string {
  const timed = metric === 'time'
  const withBuffers = metric === 'peak heap'
  const header = ['contender', timed ? 'median' : metric, timed ? 'spread' : withBuffers ? 'buffers' : '', 'ratio']
  const rows = contenders.map(({ contender, median, spread, ratio, buffers = 0, roundTrips }) => [
    contender,
    formatAmount(median, metric),
    timed ? formatSpread(spread) : withBuffers ? formatAmount(buffers, metric) : '',
    ratio.toFixed(2),
    ...(roundTrips === undefined ? [] : [formatTrips(roundTrips)]),
  ])
  const rounds = timed ? `, ${contenders[0]?.samples.length} rounds` : ''
  const lines = [...align([header, ...rows]), ...verdicts.map(formatVerdict)]
  return `${suite} on ${server}: ${title}${rounds}\n${lines.map((line) => `  ${line}\n`).join('')}`
}

/** The end of a run: where it ran, every miss and every failure. */
export function formatSummary(report: Report): string {
  const { results, failures } = report
  const misses = results.flatMap(({ suite, server, verdicts }) =>
    verdicts.filter(({ met }) => !met).map((verdict) => `  ${formatVerdict(verdict)} (${suite} on ${server})`),
  )
  return [
    report.machine,
    formatVersions(report),
    '',
    ...(report.quick ? [QUICK_WARNING] : [`${formatScore(results)}.`, ...misses]),
    ...failures.map(({ what, reason }) => `\nFAILED ${what}: ${reason}\n`),
    `Suites that ran and gave the right data: ${results.length}. Failures: ${failures.length}.`,
  ].join('\n')
}

/** What `--list` prints. */
export function formatJobs(jobs: readonly Job[]): string {
  return groupBy(jobs, ({ name }) => name)
    .map((group) => {
      const places = groupBy(group, ({ contenders }) => contenders.join()).map(
        (alike) => `  ${alike.map(({ database }) => database).join(', ')}: ${alike[0].contenders.join(', ')}`,
      )
      return [`${group[0].name}: ${group[0].suite.title}`, ...places].join('\n')
    })
    .join('\n')
}

function formatVerdict(verdict: Verdict): string {
  return `${formatOutcome(verdict).padEnd(6)} ${formatTarget(verdict)}: ${formatValue(verdict)}`
}

/** The first column to the left, the others to the right. */
function align(rows: readonly (readonly string[])[]): string[] {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0))
  return rows.map((row) =>
    row.map((cell, column) => (column === 0 ? cell.padEnd(width(0)) : cell.padStart(width(column)))).join('  '),
  )
}
