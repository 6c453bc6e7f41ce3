import { execFileSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'

/** Where downloaded programs and built drivers are kept between runs. */
export const CACHE: string = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'quern')

/** Each program's folder in the cache, and its package on conda-forge. */
const PACKAGES = {
  mysqld: { folder: 'mysql', name: 'mysql-server' },
  mysqldump: { folder: 'mysql-client', name: 'mysql-client' },
  postgres: { folder: 'postgresql', name: 'postgresql' },
  node: { folder: 'node', name: 'nodejs' },
} as const

/** The path of one release of a program, which micromamba installs from conda-forge on first use. */
export function release(program: keyof typeof PACKAGES, version: string): string {
  const { folder, name } = PACKAGES[program]
  if (!/^\d+(\.\d+)*$/.test(version))
    throw new Error(`"${version}" is no version of ${name}. Give one such as 8.4 or 18.`)
  // Root runs PostgreSQL as another user, who cannot read root's home.
  const cache = program === 'postgres' && process.getuid?.() === 0 ? '/var/cache/quern' : CACHE
  const prefix = join(cache, `${folder}-${version}`)
  const path = join(prefix, 'bin', program)
  if (existsSync(path)) return path
  console.error(`Installing ${name} ${version} in ${prefix}.`)
  try {
    execFileSync('micromamba', ['create', '-qy', '-p', prefix, '-c', 'conda-forge', `${name}=${version}`], {
      stdio: 'pipe',
    })
  } catch (cause) {
    throw new Error(`Could not install ${name} ${version}. That takes micromamba on PATH, and conda-forge.`, { cause })
  }
  return path
}
