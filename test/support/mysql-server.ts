import { type ChildProcess, execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, rmSync } from 'node:fs'
import { mkdtemp } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { createConnection, type RowDataPacket } from 'mysql2/promise'
import { AWKWARD_MYSQL } from './awkward.js'
import { release } from './releases.js'
import { freePort, type Server, type ServerOptions } from './server.js'

const run = promisify(execFile)
const START_TIMEOUT_MS = 60_000
const STORAGE = ['--loose-innodb-log-file-size=16M', '--innodb-doublewrite=0']
const SETTINGS = {
  bind_address: '127.0.0.1',
  character_set_server: 'utf8mb4',
  max_connections: 300,
  max_allowed_packet: '64M',
  // An odd offset shows any value that leans on the server's zone.
  default_time_zone: '+05:45',
  // Written at each commit but not synced: quick, and it survives a restart.
  innodb_flush_log_at_trx_commit: 2,
}

/** What to tell a developer who has no MySQL server. */
export const MYSQL_ADVICE =
  'Neither mariadbd nor mysqld is on PATH. Install one (apt install mariadb-server, which uses /usr/sbin; ' +
  'brew install mariadb), or set QUERN_MYSQL_URL to a server on which the tests may create databases.'

function findProgram(...names: string[]): string | undefined {
  const directories = (process.env.PATH ?? '').split(delimiter)
  const suffix = process.platform === 'win32' ? '.exe' : ''
  return names.flatMap((name) => directories.map((directory) => join(directory, name + suffix))).find(existsSync)
}

/** The path of the MySQL that QUERN_MYSQL_VERSION names; otherwise of mariadbd or mysqld, if one is on PATH. */
export function findMysql(): string | undefined {
  const version = process.env.QUERN_MYSQL_VERSION
  return version ? release('mysqld', version) : findProgram('mariadbd', 'mysqld')
}

/** The path of the dump tool that goes with that server. Without one it says so, or with CI set, fails. */
export function findDumper(): string | undefined {
  const version = process.env.QUERN_MYSQL_VERSION
  const program = version ? release('mysqldump', version) : findProgram('mariadb-dump', 'mysqldump')
  if (program !== undefined) return program
  const advice = 'Neither mariadb-dump nor mysqldump is on PATH (apt install mariadb-client).'
  if (process.env.CI) throw new Error(`CI is set, so the dump tests may not be skipped. ${advice}`)
  console.warn(`Skipping the MySQL dump tests. ${advice}`)
  return undefined
}

async function initialise(program: string, common: string[]): Promise<void> {
  const { stdout: version } = await run(program, ['--no-defaults', '--version'])
  if (!version.includes('MariaDB')) {
    await run(program, [...common, '--initialize-insecure'])
    return
  }
  const installer = findProgram('mariadb-install-db', 'mysql_install_db')
  if (installer === undefined) throw new Error('mariadb-install-db is not on PATH. It comes with the MariaDB server.')
  await run(installer, [...common, '--auth-root-authentication-method=normal', '--skip-test-db'])
}

const isRunning = (child: ChildProcess): boolean => child.exitCode === null && child.signalCode === null

async function kill(child: ChildProcess | undefined): Promise<void> {
  if (child === undefined || !isRunning(child)) return
  child.kill('SIGKILL')
  await once(child, 'exit')
}

async function waitUntilReady(child: ChildProcess, port: number): Promise<void> {
  let log = ''
  child.stderr?.on('data', (chunk: Buffer) => {
    log = `${log}${chunk}`.slice(-4000)
  })
  const deadline = Date.now() + START_TIMEOUT_MS
  for (;;) {
    try {
      const connection = await createConnection({ host: '127.0.0.1', port, user: 'root' })
      await connection.query('create database if not exists quern')
      await connection.end()
      return
    } catch (cause) {
      if (!isRunning(child) || Date.now() > deadline) throw new Error(`MySQL did not start.\n${log}`, { cause })
      await sleep(50)
    }
  }
}

/** Makes a user who may do all but what would exempt it from `init_connect`, and gives its name. */
async function ordinaryUser(port: number): Promise<string> {
  const connection = await createConnection({ host: '127.0.0.1', port, user: 'root', multipleStatements: true })
  const [rows] = await connection.query<RowDataPacket[]>('select version() as version')
  const exempting = rows[0]?.version.includes('MariaDB') ? 'super, connection admin' : 'super, connection_admin'
  const user = "tester@'127.0.0.1'"
  await connection.query(
    `create user ${user}; grant all on *.* to ${user} with grant option; revoke ${exempting} on *.* from ${user}`,
  )
  await connection.end()
  return 'tester'
}

/** Starts a throwaway MariaDB or MySQL server. Its `restart` is a crash and a recovery. */
export async function startMysql(options: ServerOptions = {}): Promise<Server> {
  const program = findMysql()
  if (program === undefined) throw new Error(MYSQL_ADVICE)
  const directory = await mkdtemp(join(tmpdir(), 'quern-mysql-'))
  const port = await freePort()
  const user = process.getuid?.() === 0 ? ['--user=root'] : []
  // Servers that share a tmpdir delete each other's temporary tables as they start.
  const common = ['--no-defaults', `--datadir=${join(directory, 'data')}`, `--tmpdir=${directory}`, ...user, ...STORAGE]
  const settings = { ...SETTINGS, ...(options.awkward && AWKWARD_MYSQL), ...options.settings }
  const flags = [
    ...common,
    `--port=${port}`,
    `--socket=${join(directory, 'socket')}`,
    '--loose-mysqlx=0',
    '--loose-debug-no-sync',
    // The binary log syncs each commit, and restricts which functions and triggers may be created.
    '--skip-log-bin',
    ...Object.entries(settings).map(([name, value]) => `--${name}=${value}`),
  ]
  let child: ChildProcess | undefined
  const discard = (): void => {
    child?.kill('SIGKILL')
    rmSync(directory, { recursive: true, force: true, maxRetries: 5 })
  }
  const start = (): Promise<void> => {
    child = spawn(program, flags, { stdio: ['ignore', 'ignore', 'pipe'] })
    return waitUntilReady(child, port)
  }
  const stop = async (): Promise<void> => {
    process.off('exit', discard)
    await kill(child)
    discard()
  }
  process.on('exit', discard)
  try {
    await initialise(program, common)
    await start()
  } catch (error) {
    await stop()
    throw error
  }
  return {
    url: `mysql://${options.awkward ? await ordinaryUser(port) : 'root'}@127.0.0.1:${port}/quern`,
    stop,
    async restart(whileDown?: () => Promise<void>): Promise<void> {
      await kill(child)
      await whileDown?.()
      await start()
    },
  }
}
