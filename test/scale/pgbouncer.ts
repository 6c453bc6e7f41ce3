import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { freePort } from '../support/server.js'
import { findProgram, serve } from './programs.js'

const NOBODY = 65_534

/** PgBouncer in transaction mode. The name `shop` has three of the server's connections, and any other name one. */
export interface PgBouncer {
  urlOf(name: string): string
  stop(): Promise<void>
}

/** Starts one in front of a database. */
export async function startPgBouncer(url: string): Promise<PgBouncer> {
  const { hostname, port: serverPort, pathname, username, password } = new URL(url)
  const login = `user=${decodeURIComponent(username)}${password && ` password='${decodeURIComponent(password)}'`}`
  const port = await freePort()
  const urlOf = (name: string): string => `postgres://app@127.0.0.1:${port}/${name}`
  const directory = mkdtempSync(join(tmpdir(), 'quern-pgbouncer-'))
  chmodSync(directory, 0o755)
  const file = join(directory, 'pgbouncer.ini')
  const server = `host=${hostname} port=${serverPort || 5432} dbname=${pathname.slice(1)} ${login}`
  const lines = [
    '[databases]',
    `shop = ${server} pool_size=3`,
    `* = ${server} pool_size=1`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    'server_round_robin = 1',
    'max_client_conn = 600',
  ]
  writeFileSync(file, lines.join('\n'), { mode: 0o644 })
  // PgBouncer refuses to run as root.
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {}
  const stop = await serve(urlOf('shop'), findProgram('pgbouncer') as string, [file], { cwd: directory, ...user })
  return { urlOf, stop: () => stop().then(() => rmSync(directory, { recursive: true })) }
}
