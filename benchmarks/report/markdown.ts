import { medianRatio } from '../harness/rounds.js'
import type { Verdict } from '../harness/targets.js'
import {
  formatAmount,
  formatScore,
  formatTarget,
  formatValue,
  formatVersions,
  groupBy,
  QUICK_WARNING,
} from './format.js'
import type { Report, Result } from './report.js'

/** The report with each ratio once: Quern beside every library, and then every other target. */
export function toMarkdown(report: Report): string {
  const { results } = report
  const blocks = [
    '# Benchmark results',
    ...(report.quick ? [`**${QUICK_WARNING}**`] : []),
    `Measured on ${report.machine}, with ${formatVersions(report)}.`,
    `${formatScore(results)}. A figure in bold misses a target.`,
    ...report.failures.map(({ what }) => `**Failed, and missing below: ${what}.**`),
    '## Beside the other libraries',
    "Quern's time for one call, and that as a share of each library's. Lower is better.",
    ...groupBy(results.filter(hasPeers), ({ server }) => server).flatMap((group) => [
      `### ${group[0].server}`,
      peersTable(group),
    ]),
    '## Other targets',
    targetsTable(results),
    '## Figures with no target',
    figuresTable(results),
  ]
  return `${blocks.join('\n\n')}\n`
}

function hasPeers({ contenders }: Result): boolean {
  const names = contenders.map(({ contender }) => contender)
  return names.includes('quern') && names.includes('drizzle-prepared')
}

function isBesidePeer(result: Result, { contender, against }: Verdict): boolean {
  return hasPeers(result) && contender === 'quern' && against !== undefined
}

function peersTable(results: readonly Result[]): string {
  const names = results.flatMap(({ contenders }) => contenders.map(({ contender }) => contender))
  const peers = [...new Set(names)].filter((name) => !name.startsWith('quern'))
  const rows = results.map(({ suite, metric, contenders, verdicts }) => {
    const figuresOf = (name: string): Result['contenders'][number] | undefined =>
      contenders.find(({ contender }) => contender === name)
    const { median = 0, samples = [] } = figuresOf('quern') ?? {}
    const shares = peers.map((peer) => {
      const other = figuresOf(peer)
      const missed = verdicts.some(({ contender, against, met }) => contender === 'quern' && against === peer && !met)
      return other === undefined ? '' : emphasised(medianRatio(samples, other.samples).toFixed(2), missed)
    })
    return [`\`${suite}\``, formatAmount(median, metric), ...shares]
  })
  return table(['Suite', 'Time', ...peers], rows)
}

function targetsTable(results: readonly Result[]): string {
  return byServer('Target', results, (result) =>
    result.verdicts
      .filter((verdict) => !isBesidePeer(result, verdict))
      .map((verdict) => [formatTarget(verdict).replace(/^quern /, ''), emphasised(formatValue(verdict), !verdict.met)]),
  )
}

/** The forms of Quern that no target names, each as a share of its suite's first contender. */
function figuresTable(results: readonly Result[]): string {
  return byServer('Figure', results, (result) => {
    const [first, ...others] = result.contenders
    const named = result.verdicts.flatMap(({ contender, against }) => [contender, against])
    if (hasPeers(result)) named.push('quern')
    return others
      .filter(({ contender }) => contender.startsWith('quern') && !named.includes(contender))
      .map(({ contender, ratio }) => [`${contender} against ${first?.contender}`, ratio.toFixed(2)])
  })
}

/** A row for each title that a suite gives, and a column for each server. */
function byServer(
  heading: string,
  results: readonly Result[],
  cellsOf: (result: Result) => [title: string, text: string][],
): string {
  const servers = [...new Set(results.map(({ server }) => server))]
  const cells = results.flatMap((result) =>
    cellsOf(result).map(([title, text]) => ({ server: result.server, title: `\`${result.suite}\`: ${title}`, text })),
  )
  const rows = groupBy(cells, ({ title }) => title).map((group) => [
    group[0].title,
    ...servers.map((server) => group.find((cell) => cell.server === server)?.text ?? ''),
  ])
  return table([heading, ...servers], rows.sort())
}

function emphasised(text: string, missed: boolean): string {
  return missed ? `**${text}**` : text
}

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const rule = header.map((_, index) => (index === 0 ? '---' : '---:'))
  return [header, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')
}
