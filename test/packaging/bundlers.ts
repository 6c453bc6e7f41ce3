import assert from 'node:assert/strict'
import { join } from 'node:path'
import { after, before, describe, it } from 'node:test'
import { buildSync } from 'esbuild'
import { release } from '../support/releases.js'
import { type StartedServers, startMissingServers } from '../support/servers.js'
import { installed, type Project, pinned, run } from './project.js'

const TOOLS = ['webpack@5', 'jest@30', 'bun@1']
const BANNER = "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);"

/** Uses what a minifier or a sandbox could upset: classes, generated readers, dates, bytes and modules loaded late. */
const APP = `async function main() {
  const db = connect(URL)
  const Item = entity('bundled_item', { id: column.int().key(), at: column.timestamp(), bytes: column.binary() })
  const sql = await loadSql('*.sql')
  await db.executeScript('drop table if exists bundled_item; create table bundled_item (id integer primary key, at TIME, bytes BYTES)')
  const items = repository(db, Item)
  const item = { id: 1, at: new Date(86400000), bytes: Buffer.from('hi') }
  await db.transaction(() => items.bulkInsert([item, { ...item, id: 2 }]))
  const error = await items.insert(item).catch((error) => error)
  const seen = [error instanceof QuernError && error.code]
  for await (const row of db.stream(sql.get('items'), { ids: [2, 3] })) {
    seen.push(row.id, row.at instanceof Date && row.at.getTime(), row.bytes.toString())
  }
  await db.execute('drop table bundled_item')
  await db.close()
  return seen.join()
}`
const NAMES = '{ column, connect, entity, loadSql, QuernError, repository }'
const EXPECTED = 'UNIQUE_VIOLATION,2,86400000,hi'

function writeApp(project: Project, url: string, time: string, bytes: string): void {
  const app = APP.replace('URL', JSON.stringify(url)).replace('TIME', time).replace('BYTES', bytes)
  const heads = { mjs: `import ${NAMES} from 'quern'`, cjs: `const ${NAMES} = require('quern')` }
  for (const [extension, head] of Object.entries(heads)) {
    project.write(`app.${extension}`, `${head}\n${app}\nmain().then(console.log)`)
    project.write(
      `app.test.${extension}`,
      `${head}\n${app}\nit('runs', async () => expect(await main()).toBe('${EXPECTED}'))`,
    )
  }
  project.write('app.ts', `${heads.mjs}\n${app}\nmain().then((text: string) => console.log(text))`)
  project.write('items.sql', 'select * from bundled_item where id in @ids')
}

function esbuild(project: Project, format: 'esm' | 'cjs', banner = ''): string {
  const extension = format === 'esm' ? 'mjs' : 'cjs'
  const outfile = join(project.folder, `out/esbuild.${extension}`)
  const entryPoints = [join(project.folder, `app.${extension}`)]
  buildSync({ entryPoints, outfile, format, bundle: true, minify: true, platform: 'node', banner: { js: banner } })
  return outfile
}

/** Builds and runs an app that has no driver but its own, with each bundler and runner, on real databases. */
export function describeBundlers(projectWith: (...specs: string[]) => Project, tarball: () => string): void {
  describe('bundlers and runners', () => {
    let servers: StartedServers
    let tools: Project
    const toolPath = (path: string): string => join(tools.folder, 'node_modules', path)
    before(async () => {
      servers = await startMissingServers()
      tools = projectWith(...TOOLS)
    })
    after(() => servers.stop())

    function webpack(project: Project): string {
      const config = {
        mode: 'production',
        target: 'node',
        // Its minifier takes many times as long as the rest, and esbuild's covers that ground.
        optimization: { minimize: false },
        entry: './app.mjs',
        output: { path: join(project.folder, 'out') },
      }
      const build = `require(${JSON.stringify(toolPath('webpack'))})(${JSON.stringify(config)}, (error, stats) => {
        if (error || stats.hasErrors()) throw error ?? new Error(stats.toString('errors-only'))
      })`
      project.node('webpack.cjs', build)
      return 'out/main.js'
    }

    for (const { driver, variable, time, bytes } of [
      { driver: 'pg', variable: 'QUERN_POSTGRES_URL', time: 'timestamptz', bytes: 'bytea' },
      { driver: 'mysql2', variable: 'QUERN_MYSQL_URL', time: 'datetime(3)', bytes: 'blob' },
      { driver: 'node:sqlite', variable: undefined, time: 'datetime', bytes: 'blob' },
    ]) {
      it(`serve an app with only ${driver}`, async (test) => {
        const builtIn = variable === undefined
        const url = builtIn ? 'sqlite::memory:' : (servers.env[variable] ?? process.env[variable])
        if (url === undefined) return test.skip('There is no server.')
        const project = projectWith(tarball(), ...(builtIn ? [] : [pinned(driver)]))
        const program = builtIn && !process.getBuiltinModule(driver) ? release('node', '24') : process.execPath
        const node = (...args: string[]): string => run(project.folder, program, args)
        const jest = toolPath('jest/bin/jest.js')
        writeApp(project, url, time, bytes)

        const printing: Record<string, () => string> = {
          'esbuild, CommonJS': () => node(esbuild(project, 'cjs')),
          'esbuild, ESM': () => node(esbuild(project, 'esm', BANNER)),
          webpack: () => node(webpack(project)),
          tsx: () => node(join(installed('tsx'), 'dist/cli.mjs'), 'app.ts'),
          Bun: () => run(project.folder, toolPath('.bin/bun'), ['--no-install', 'app.ts']),
        }
        for (const [name, print] of Object.entries(printing)) {
          await test.test(name, () => assert.equal(print().trim(), EXPECTED))
        }
        await test.test('Jest, CommonJS', () => void node(jest, 'app.test.cjs'))
        await test.test('Jest, ESM', () => void node('--experimental-vm-modules', jest, 'app.test.mjs'))
      })
    }

    it('give require and import one copy, trace from either, and say what an ESM bundle lacks', () => {
      const project = projectWith(tarball(), pinned('pg'), pinned('@opentelemetry/api'))
      const same = `import { createRequire } from 'node:module'
        const require = createRequire(import.meta.url)
        for (const [name, value] of [['quern', 'QuernError'], ['quern/otel', 'instrument']]) {
          console.log(typeof require(name)[value], require(name)[value] === (await import(name))[value])
        }`
      assert.equal(project.node('same.mjs', same), 'function true\nfunction true')
      assert.equal(
        run(project.folder, toolPath('.bin/bun'), ['--no-install', 'same.mjs']).trim(),
        'function true\nfunction true',
      )
      project.write('otel.test.cjs', "it('starts and stops', () => require('quern/otel').instrument()())")
      run(project.folder, process.execPath, [toolPath('jest/bin/jest.js'), 'otel.test.cjs'])
      project.write(
        'app.mjs',
        "import { connect } from 'quern'\nconnect(URL).ping().catch((error) => console.log(error.message))".replace(
          'URL',
          JSON.stringify(servers.env.QUERN_POSTGRES_URL ?? process.env.QUERN_POSTGRES_URL),
        ),
      )
      assert.match(project.node(esbuild(project, 'esm')), /needs "require".*createRequire/)
    })
  })
}
