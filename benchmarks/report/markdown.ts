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

/** The report as a table for each suite, with a column for each database and its targets beneath the figures. */
export function toMarkdown(report: Report): string {
  const blocks = [
    '# Benchmark results',
    ...(report.quick ? [`**${QUICK_WARNING}**`] : []),
    `Measured on ${report.machine}, with ${formatVersions(report)}.`,
    `${formatScore(report.results)}. A time is the median for one call, with its spread. In brackets is the ratio to the first row.`,
    ...report.failures.map(({ what }) => `**Failed, and missing below: ${what}.**`),
    ...groupBy(report.results, ({ suite }) => suite).flatMap((results) => [
      `## ${results[0].title} (\`${results[0].suite}\`)`,
      table(results),
    ]),
  ]
  return `${blocks.join('\n\n')}\n`
}

function table(results: readonly Result[]): string {
  // From the fullest column first, so that a contender that only one database has keeps its place.
  const fullestFirst = results.toSorted((a, b) => b.contenders.length - a.contenders.length)
  const names = new Set(fullestFirst.flatMap(({ contenders }) => contenders.map(({ contender }) => contender)))
  const targets = new Set(results.flatMap(({ verdicts }) => verdicts.map(formatTarget)))
  const rows = [
    ['', ...results.map(({ server }) => server)],
    ['---', ...results.map(() => '---:')],
    ...[...names].map((name) => [name, ...results.map((result) => figuresCell(result, name))]),
    ...[...targets].map((target) => [`*Target: ${target}*`, ...results.map((result) => verdictCell(result, target))]),
  ]
  return rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n')
}

function figuresCell({ contenders, metric }: Result, name: string): string {
  const figures = contenders.find(({ contender }) => contender === name)
  if (figures === undefined) return ''
  const amount = formatAmount(figures.median, metric)
  if (figures.buffers !== undefined) return `${amount}, and ${formatAmount(figures.buffers, metric)} of buffers`
  const trips = figures.roundTrips === undefined ? '' : `, ${formatTrips(figures.roundTrips)}`
  return `${amount}${metric === 'time' ? ` ${formatSpread(figures.spread)}` : ''} (${figures.ratio.toFixed(2)})${trips}`
}

function verdictCell({ verdicts }: Result, target: string): string {
  const verdict = verdicts.find((candidate) => formatTarget(candidate) === target)
  if (verdict === undefined) return ''
  const text = `${formatOutcome(verdict)}: ${formatValue(verdict)}`
  return verdict.met ? text : `**${text}**`
}
