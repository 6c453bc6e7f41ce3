// Compares the built public declarations with the reports in api/, or with --update rewrites those.
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { API, ModuleKind } from 'typescript/sync'
import { surfaceOf } from './surface.js'

const ENTRIES = [
  { name: 'quern', built: 'dist/index', report: 'api/quern.txt' },
  { name: 'quern/otel', built: 'dist/otel', report: 'api/quern-otel.txt' },
  { name: '@quern/core/extend', built: 'core/dist/extend', report: 'api/core-extend.txt' },
]

process.chdir(fileURLToPath(new URL('../..', import.meta.url)))
const faults: string[] = []
const api = new API({ cwd: process.cwd() })
try {
  const roots = ENTRIES.map(({ built }) => resolve(`${built}.d.ts`))
  const program = api.createProgram(roots, { module: ModuleKind.NodeNext, strict: true, types: ['node'] })
  for (const { name, built, report } of ENTRIES) {
    const surface = surfaceOf(program, program.getProject().checker, resolve(`${built}.d.ts`))
    faults.push(...surface.faults.map((fault) => `${name}: ${fault}`))
    // A class that is exported as a type alone has the same declaration, so the values are listed too.
    const values = Object.keys(await import(pathToFileURL(`${built}.js`).href))
    const text = [
      `# The public declarations of ${name}. Update this file with: npm run update:api`,
      `## Values at run time\n\n${values.join('\n')}`,
      '## Exports',
      ...surface.exported,
      '## Types that the exports refer to',
      ...surface.reached,
    ].join('\n\n')
    if (process.argv.includes('--update')) writeFileSync(report, `${text}\n`)
    else faults.push(...compare(report, text))
  }
} finally {
  api.close()
}
console.log(faults.length > 0 ? faults.join('\n') : 'The API reports are up to date.')
process.exitCode = faults.length > 0 ? 1 : 0

function compare(report: string, text: string): string[] {
  const stored = existsSync(report) ? readFileSync(report, 'utf8').replaceAll('\r\n', '\n').trimEnd() : ''
  if (stored === text) return []
  const [before, after] = [stored.split('\n\n'), text.split('\n\n')]
  const only = (blocks: string[], other: string[], sign: string): string[] =>
    blocks.filter((block) => !other.includes(block)).map((block) => block.replace(/^/gm, sign))
  const advice = `${report} differs from the build. If the change is meant, run: npm run update:api`
  return [...only(before, after, '- '), ...only(after, before, '+ '), advice]
}
