// Runs the tests on each server, Node and set of drivers: npm run test:matrix -- [cell…] [test file…]
import { spawnSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { release } from '../../test/support/releases.js'
import { CELLS, type Cell } from './cells.js'
import { copyWithDrivers, lowestDrivers, nativeDrivers } from './drivers.js'

const root = fileURLToPath(new URL('../..', import.meta.url))
/** Left set, these would put another server in the place of the one that a cell names. */
const CHOOSING = /^QUERN_((MYSQL|POSTGRES)_(URL|VERSION)|TEST_(TARGETS|DEFAULTS))$/

function passes(name: string, cell: Cell, files: readonly string[]): boolean {
  const node = cell.node === undefined ? process.execPath : release('node', cell.node)
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([variable]) => !CHOOSING.test(variable)))
  // CI makes a missing server a failure, not a skipped suite.
  const env = {
    ...inherited,
    ...cell.env,
    CI: 'true',
    PATH: [dirname(node), process.env.PATH, '/usr/sbin'].join(delimiter),
  }
  const drivers = cell.lowestDrivers ? lowestDrivers(root) : cell.node === undefined ? undefined : nativeDrivers(root)
  const cwd = drivers === undefined ? root : copyWithDrivers(root, name, drivers, node, env)
  const vitest = [
    join(root, 'node_modules/vitest/vitest.mjs'),
    'run',
    ...(cell.config === undefined ? [] : ['--config', cell.config]),
    ...(files.length > 0 ? files : (cell.folders ?? [])),
  ]
  const { status } = spawnSync(node, vitest, { cwd, env, stdio: 'inherit' })
  if (cwd !== root) rmSync(cwd, { recursive: true })
  return status === 0
}

const args = process.argv.slice(2)
const files = args.filter((arg) => arg.includes('/'))
const names = args.filter((arg) => !files.includes(arg))
const unknown = names.find((name) => !Object.hasOwn(CELLS, name))
if (unknown !== undefined) {
  console.error(`There is no cell "${unknown}". Choose from ${Object.keys(CELLS).join(', ')}.`)
  process.exit(2)
}

const outcomes = new Map<string, boolean>()
for (const name of names.length > 0 ? names : Object.keys(CELLS)) {
  console.log(`\n== ${name}`)
  outcomes.set(name, passes(name, CELLS[name] as Cell, files))
}
for (const [name, passed] of outcomes) console.log(`${passed ? 'passed' : 'FAILED'}  ${name}`)
if ([...outcomes.values()].includes(false)) process.exitCode = 1
