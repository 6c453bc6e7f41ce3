import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { CACHE } from '../../test/support/releases.js'

/** Packages' versions, by name. */
export type Versions = Readonly<Record<string, string>>

const NOT_COPIED = new Set(['node_modules', '.git', '.cache', '.turbo'])

function manifest(folder: string): { version: string; peerDependencies: Versions } {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
}

/** The lowest version of each driver that the project admits, which is the first that its range names. */
export function lowestDrivers(root: string): Versions {
  const drivers = Object.entries(manifest(root).peerDependencies).filter(([name]) => !name.startsWith('@'))
  return Object.fromEntries(drivers.map(([name, range]) => [name, /\d+\.\d+\.\d+/.exec(range)?.[0] ?? range]))
}

/** The installed drivers that are compiled for one version of Node. */
export function nativeDrivers(root: string): Versions {
  return { 'better-sqlite3': manifest(join(root, 'node_modules/better-sqlite3')).version }
}

/** Installs drivers for one Node, unless an earlier run has, and gives their `node_modules`. */
function install(versions: Versions, node: string, env: NodeJS.ProcessEnv): string {
  const abi = execFileSync(node, ['-p', 'process.versions.modules'], { encoding: 'utf8' }).trim()
  const hash = createHash('sha256').update(JSON.stringify(versions)).digest('hex').slice(0, 12)
  const folder = join(CACHE, `drivers-${abi}-${hash}`)
  const modules = join(folder, 'node_modules')
  // npm writes this file last, so an install that was interrupted counts as none.
  if (existsSync(join(modules, '.package-lock.json'))) return modules
  console.error(`Installing ${Object.keys(versions).join(', ')} in ${folder}. This can take a few minutes.`)
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, dependencies: versions }))
  // With Node's own headers at hand, a build downloads none.
  const prefix = dirname(dirname(node))
  const headers = existsSync(join(prefix, 'include/node/node.h')) ? { npm_config_nodedir: prefix } : {}
  execFileSync('npm', ['install', '--no-audit', '--no-fund'], {
    cwd: folder,
    env: { ...env, ...headers },
    stdio: 'pipe',
  })
  return modules
}

/**
 * Copies the project to a folder inside it, in which these drivers come before its own, and gives that folder.
 * Every other package is still found in the project's `node_modules`, which is left as it is.
 */
export function copyWithDrivers(
  root: string,
  name: string,
  versions: Versions,
  node: string,
  env: NodeJS.ProcessEnv,
): string {
  const modules = install(versions, node, env)
  const copy = join(root, '.cache/matrix', name)
  rmSync(copy, { recursive: true, force: true })
  mkdirSync(join(copy, 'node_modules/@quern'), { recursive: true })
  const filter = (path: string): boolean => !NOT_COPIED.has(basename(path))
  for (const entry of readdirSync(root).filter(filter))
    cpSync(join(root, entry), join(copy, entry), { recursive: true, filter })
  for (const driver of Object.keys(versions)) symlinkSync(join(modules, driver), join(copy, 'node_modules', driver))
  for (const own of readdirSync(join(root, 'node_modules/@quern'))) {
    const link = join('node_modules/@quern', own)
    symlinkSync(readlinkSync(join(root, link)), join(copy, link))
  }
  return copy
}
