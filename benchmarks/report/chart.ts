import type { DatabaseName } from '../harness/suite.js'
import { formatAmount, groupBy, QUICK_WARNING } from './format.js'
import type { Report, Result } from './report.js'

const MARGIN = 20
const LEAST_WIDTH = 620
const PANEL_WIDTH = 300
const LABEL_WIDTH = 124
const LONGEST_BAR = 108
const ROW_HEIGHT = 18
const HEADINGS_HEIGHT = 46
const COLOURS = { text: '#1f2328', faint: '#59636e', quern: '#0b6bcb', other: '#b8c0c9' }

const DRIVERS: Record<DatabaseName, string> = { sqlite: 'better-sqlite3', postgres: 'pg', mysql: 'mysql2' }
const LABELS: Record<string, string> = {
  quern: 'Quern',
  'quern-on-handle': 'Quern, your handle',
  kysely: 'Kysely',
  knex: 'Knex',
  drizzle: 'Drizzle',
  'drizzle-prepared': 'Drizzle, prepared',
  sequelize: 'Sequelize',
}

/** An SVG bar chart: a row of panels for each charted suite, or for every suite if none of those ran. */
export function drawChart(report: Report): string {
  const charted = report.results.filter((result) => result.charted)
  const results = (charted.length > 0 ? charted : report.results).map((result) => ({
    ...result,
    // It does less work than the others.
    contenders: result.contenders.filter(({ contender }) => contender !== 'quern-unread'),
  }))
  const columns = [...new Set(results.map(({ server }) => server))]
  const parts: string[] = []
  let top = MARGIN
  for (const row of groupBy(results, ({ suite }) => suite)) {
    parts.push(text(MARGIN, top + 12, row[0].title, 'font-size="15" font-weight="600"'))
    for (const result of row) parts.push(...panel(result, MARGIN + columns.indexOf(result.server) * PANEL_WIDTH, top))
    top += HEADINGS_HEIGHT + Math.max(...row.map(({ contenders }) => contenders.length)) * ROW_HEIGHT + MARGIN
  }
  const caption = report.quick
    ? QUICK_WARNING
    : 'Medians for one call; shorter is better. Each panel has its own scale.'
  for (const line of [caption, report.machine]) {
    parts.push(text(MARGIN, top + 4, line, `font-size="11" fill="${COLOURS.faint}"`))
    top += 16
  }
  const width = Math.max(LEAST_WIDTH, columns.length * PANEL_WIDTH + MARGIN)
  const height = top + 4
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img"`,
    `  font-family="system-ui, 'Segoe UI', Helvetica, Arial, sans-serif" font-size="12" fill="${COLOURS.text}">`,
    '<title>Quern and other libraries, measured on the same work</title>',
    // Its own background keeps it readable on a dark page.
    `<rect width="${width}" height="${height}" rx="8" fill="#fff"/>`,
    ...parts,
    '</svg>\n',
  ].join('\n')
}

function panel({ server, database, metric, contenders }: Result, left: number, top: number): string[] {
  const longest = Math.max(...contenders.map(({ median }) => median))
  const start = left + LABEL_WIDTH
  const bars = contenders
    .toSorted((a, b) => a.median - b.median)
    .flatMap(({ contender, median }, index) => {
      const y = top + HEADINGS_HEIGHT + index * ROW_HEIGHT
      const length = Math.max(1, Math.round((median / longest) * LONGEST_BAR))
      const [fill, weight] = contender === 'quern' ? [COLOURS.quern, 700] : [COLOURS.other, 400]
      const label = LABELS[contender] ?? contender.replace(/^driver/, DRIVERS[database]).replace(/-tuned$/, ', tuned')
      return [
        text(start - 6, y + 10, label, `text-anchor="end" font-weight="${weight}"`),
        `<rect x="${start}" y="${y}" width="${length}" height="12" rx="2" fill="${fill}"/>`,
        text(start + length + 5, y + 10, formatAmount(median, metric), `font-size="11" font-weight="${weight}"`),
      ]
    })
  return [text(start, top + 36, server, `font-weight="600" fill="${COLOURS.faint}"`), ...bars]
}

function text(x: number, y: number, content: string, attributes: string): string {
  return `<text x="${x}" y="${y}" ${attributes}>${content.replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`)}</text>`
}
