// Builds every package. With --clean it starts from nothing, so that no output of a deleted file gets packed.
import { spawnSync } from 'node:child_process'
import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'

const root = fileURLToPath(new URL('..', import.meta.url))
const clean = process.argv.includes('--clean')

const { workspaces, dependencies, peerDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))

if (clean) {
  for (const folder of ['.', ...workspaces]) rmSync(join(root, folder, 'dist'), { recursive: true, force: true })
}

const turbo = `turbo run build --output-logs=errors-only${clean ? ' --force' : ''}`
// Output goes to stderr, because `npm pack` prints the tarball's name on stdout.
const { status } = spawnSync(`${turbo} && node scripts/build-package.mjs tsconfig.build.json index.ts otel.ts`, {
  cwd: root,
  shell: true,
  stdio: ['ignore', 2, 2],
  env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1', TURBO_TELEMETRY_MESSAGE_DISABLED: '1' },
})
if (status !== 0) process.exit(status ?? 1)

// The command is a file of its own beside the library, which it imports by name.
buildSync({
  entryPoints: [join(root, 'cli/src/main.ts')],
  tsconfig: join(root, 'tsconfig.base.json'),
  outfile: join(root, 'dist/cli.js'),
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  logLevel: 'warning',
})

// Jest cannot require an ES module, so it gets a CommonJS copy. Node, Bun and bundlers are given the one above even
// by `require`, so that a program never holds two of each class.
for (const entry of ['index', 'otel']) {
  buildSync({
    entryPoints: [join(root, `dist/${entry}.js`)],
    tsconfig: join(root, 'tsconfig.base.json'),
    outfile: join(root, `dist/${entry}.cjs`),
    bundle: true,
    external: Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !name.startsWith('@quern/')),
    platform: 'node',
    format: 'cjs',
    target: 'node20.19',
    supported: { 'dynamic-import': false },
    // Splitting leaves imports of a chunk for its order alone, which a single file has no need of.
    logOverride: { 'ignored-bare-import': 'silent' },
    logLevel: 'warning',
  })
  writeFileSync(join(root, `dist/${entry}.d.cts`), `export * from './${entry}.js'\n`)
}
