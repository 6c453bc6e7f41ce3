import { randomBytes } from 'node:crypto'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Knex } from 'knex'
import { openKnex } from '../contenders/knex.js'
import { dropTenants } from '../data/tenants.js'
import type { DatabaseName } from './suite.js'

/** A new, empty database, so that no table but the benchmark's own is touched. */
export interface Store {
  /** Its URL, or SQLite's file. */
  readonly location: string
  /** Fills it and reads back what contenders wrote. It is Knex, so that Quern never vouches for itself. */
  readonly referee: Knex
  drop(): Promise<void>
}

/** Makes a store: a temporary file, or a database on the server at `serverUrl`. */
export async function createStore(database: DatabaseName, serverUrl: string): Promise<Store> {
  const [location, remove] = database === 'sqlite' ? await createFile() : await createDatabase(database, serverUrl)
  const referee = openKnex({ database, location })
  return {
    location,
    referee,
    async drop(): Promise<void> {
      if (database === 'mysql') await dropTenants(referee, location)
      await referee.destroy()
      await remove()
    },
  }
}

/** The server's name and version. */
export async function describeServer(database: DatabaseName, referee: Knex): Promise<string> {
  const call = database === 'sqlite' ? 'sqlite_version()' : 'version()'
  const { version }: { version: string } = await referee.first(referee.raw(`${call} as version`))
  const product = { sqlite: 'SQLite', postgres: 'PostgreSQL', mysql: /mariadb/i.test(version) ? 'MariaDB' : 'MySQL' }
  return `${product[database]} ${/[\d.]+/.exec(version)?.[0] ?? version}`
}

type Made = [location: string, remove: () => Promise<void>]

async function createFile(): Promise<Made> {
  const directory = await mkdtemp(join(tmpdir(), 'quern-bench-'))
  return [join(directory, 'bench.db'), () => rm(directory, { recursive: true, force: true })]
}

async function createDatabase(database: DatabaseName, serverUrl: string): Promise<Made> {
  const name = `quern_bench_${randomBytes(6).toString('hex')}`
  const administer = async (sql: string): Promise<void> => {
    const admin = openKnex({ database, location: serverUrl })
    await admin.raw(sql).finally(() => admin.destroy())
  }
  const location = Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href
  await administer(`create database ${name} ${database === 'mysql' ? 'character set utf8mb4' : ''}`)
  return [location, () => administer(`drop database ${name} ${database === 'postgres' ? 'with (force)' : ''}`)]
}
