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
    ...results.filter(({ verdicts, contenders }) => verdicts.length === 0 && contenders.length === 2).map(formatPair),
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
  const servers = [...new Set(results.map(({ server }) => server))]
  const entries = results.flatMap((result) =>
    result.verdicts
      .filter((verdict) => !isBesidePeer(result, verdict))
      .map((verdict) => ({
        result,
        verdict,
        title: `\`${result.suite}\`: ${formatTarget(verdict).replace(/^quern /, '')}`,
      })),
  )
  const rows = groupBy(entries, ({ title }) => title).map((group) => [
    group[0].title,
    ...servers.map((server) => {
      const verdict = group.find(({ result }) => result.server === server)?.verdict
      return verdict === undefined ? '' : emphasised(formatValue(verdict), !verdict.met)
    }),
  ])
  return table(['Target', ...servers], rows.sort())
}

function formatPair({ suite, server, contenders: [first, second] }: Result): string {
  return `\`${suite}\`, on ${server}: ${second?.contender} takes ${second?.ratio.toFixed(2)} of ${first?.contender}.`
}

function emphasised(text: string, missed: boolean): string {
  return missed ? `**${text}**` : text
}

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const rule = header.map((_, index) => (index === 0 ? '---' : '---:'))
  return [header, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')
}
