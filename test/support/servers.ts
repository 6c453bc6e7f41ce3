import { isAwkward } from './awkward.js'
import { findMysql, MYSQL_ADVICE, startMysql } from './mysql-server.js'
import { startPostgres } from './postgres-server.js'
import { isSelected } from './selection.js'
import type { Server, ServerOptions } from './server.js'

export type { Server, ServerOptions } from './server.js'
export { findMysql, startMysql, startPostgres }

const POSTGRES_TARGETS = ['postgres', 'postgres-pool', 'postgres-pipeline'] as const

/** The servers that `startMissingServers` started. */
export interface StartedServers {
  /** Their URLs, by the environment variable that should hold each. */
  readonly env: Readonly<Record<string, string>>
  stop(): Promise<void>
}

/** Starts each server that the selected targets need and the environment does not name. */
export async function startMissingServers(): Promise<StartedServers> {
  const wanted = new Map<string, (options: ServerOptions) => Promise<Server>>()
  if (!process.env.QUERN_POSTGRES_URL && POSTGRES_TARGETS.some(isSelected)) {
    wanted.set('QUERN_POSTGRES_URL', startPostgres)
  }
  if (!process.env.QUERN_MYSQL_URL && isSelected('mysql')) {
    if (findMysql() !== undefined) wanted.set('QUERN_MYSQL_URL', startMysql)
    else if (process.env.CI) throw new Error(`CI is set, so MySQL may not be skipped. ${MYSQL_ADVICE}`)
    else console.warn(`Skipping MySQL. ${MYSQL_ADVICE}`)
  }
  const env: Record<string, string> = {}
  const servers: Server[] = []
  const stop = async (): Promise<void> => {
    await Promise.all(servers.map((server) => server.stop()))
  }
  const outcomes = await Promise.allSettled(
    [...wanted].map(async ([variable, start]) => {
      const server = await start({ awkward: isAwkward() })
      servers.push(server)
      env[variable] = server.url
    }),
  )
  const failure = outcomes.find((outcome) => outcome.status === 'rejected')
  if (failure !== undefined) {
    await stop()
    throw failure.reason
  }
  return { env, stop }
}
