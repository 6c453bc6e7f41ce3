// Installs Quern as users do, in empty folders outside the checkout. It needs git, tar and the npm registry.
import assert from 'node:assert/strict'
import { mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { after, afterEach, before, describe, it } from 'node:test'
import { setTimeout } from 'node:timers/promises'
import { gitUrl, offerSqliteBinary, type Packed, pack } from './artifacts.js'
import { describeBundlers } from './bundlers.js'
import { bundled, checkReadmeExample } from './checks.js'
import { checkCommand } from './command.js'
import { ALONE, missingDriverProgram, SERVER_DRIVERS } from './programs.js'
import { Project, pinned, ROOT, tool } from './project.js'
import { followTutorial } from './tutorial.js'

const { bundleDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
const NAMES: readonly string[] = ['quern', ...bundleDependencies]
const SQLITE = pinned('better-sqlite3')

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'quern-packaging-')))
let packages: Packed[] = []
const packed = (name: string): Packed => packages.find((one) => one.name === name) ?? assert.fail(`No ${name}.`)

function projectWith(...specs: string[]): Project {
  const project = new Project(mkdtempSync(join(scratch, 'project-')))
  project.install(...specs)
  return project
}

describe('packaging', () => {
  before(() => {
    offerSqliteBinary(join(scratch, 'prebuilds'))
    packages = pack(scratch)
  })
  after(() => rmSync(scratch, { recursive: true, force: true }))
  // The checks block, so the reporter needs a turn to show progress.
  afterEach(() => setTimeout(10))

  for (const name of NAMES) {
    it(`packs ${name} with its licence and no sources, clean by publint and attw`, () => {
      const { tarball, files } = packed(name)
      const own = files.filter((file) => !/^(dist\/.*\.(c?js|d\.c?ts)$|node_modules\/)/.test(file))
      assert.deepEqual(own.sort(), ['LICENSE', 'README.md', 'package.json'])
      tool(scratch, 'publint', 'run', tarball, '--strict')
      // One ES module build serves `require` too, on every Node that `engines` allows.
      tool(scratch, '@arethetypeswrong/cli', tarball, '--profile', 'esm-only', '--no-definitely-typed')
    })
  }

  for (const [route, spec] of [
    ['its tarball', () => packed('quern').tarball],
    ['a git URL', () => gitUrl(join(scratch, 'repository'))],
  ] as const) {
    it(`installs quern from ${route} with one driver, and runs the README's example and the command`, () => {
      const project = projectWith(spec(), SQLITE)
      for (const driver of [...Object.values(SERVER_DRIVERS), 'tedious']) assert(!project.has(driver), driver)
      checkReadmeExample(project)
      checkCommand(project)
    })
  }

  it('follows the tutorial, on SQLite and then on PostgreSQL', () =>
    followTutorial(projectWith(), packed('quern').tarball))

  it('installs quern with no driver, and names the command for each', () => {
    const project = projectWith(packed('quern').tarball)
    const sqlite = process.getBuiltinModule('node:sqlite') === undefined && { sqlite: 'better-sqlite3' }
    for (const [dialect, driver] of Object.entries({ ...SERVER_DRIVERS, ...sqlite })) {
      const expected = new RegExp(`^CONFIG .*npm install ${driver}\\b`)
      const program = missingDriverProgram(dialect)
      project.write('main.mts', program)
      project.compile('main.mts')
      assert.match(project.node('out/main.mjs'), expected)
      assert.match(bundled(project, program), expected)
    }
  })

  describeBundlers(projectWith, () => packed('quern').tarball)

  for (const name of NAMES.slice(1)) {
    it(`runs ${name} with core alone: compiled strictly, required and bundled`, () => {
      const { program, expected, driver } = ALONE[name] ?? assert.fail(`programs.ts has no program for ${name}.`)
      const tarballs = new Set([packed('@quern/core').tarball, packed(name).tarball])
      const project = projectWith(...tarballs, ...(driver === undefined ? [] : [pinned(driver)]))
      project.write('main.mts', program)
      project.compile('main.mts')
      assert.match(project.node('out/main.mjs'), expected)
      assert.notEqual(project.node('main.cjs', `console.log(Object.keys(require('${name}')).join())`), '')
      assert.match(bundled(project, program), expected)
    })
  }
})
