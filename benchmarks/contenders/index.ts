import type { Contender, Context, DatabaseName, Run, Target } from '../harness/suite.js'
import { fasterThan } from '../harness/targets.js'
import type { BuildingClient, Client } from './client.js'
import type { QuernClient } from './quern.js'

/** Makes the calls of a suite for one client. What it does before it returns is not timed. */
export type Workload<C> = (client: C, context: Context) => Run | Promise<Run>

interface Library<C extends Client> {
  readonly databases?: readonly DatabaseName[]
  connect(context: Context): Promise<C>
}

const DRIVERS = {
  sqlite: () => import('./drivers/better-sqlite3.js'),
  postgres: () => import('./drivers/pg.js'),
  mysql: () => import('./drivers/mysql2.js'),
}

const QUERN: Library<QuernClient> = { connect: async (at) => (await import('./quern.js')).open(at) }

const BUILDERS = {
  quern: QUERN,
  kysely: { connect: async (at) => (await import('./kysely.js')).open(at) },
  knex: { connect: async (at) => (await import('./knex.js')).open(at) },
  drizzle: { connect: async (at) => (await import('./drizzle/plain.js')).open(at) },
} satisfies Record<string, Library<BuildingClient>>

const LIBRARIES = {
  driver: { connect: async (at) => (await DRIVERS[at.database]()).open(at, false) },
  'driver-tuned': { connect: async (at) => (await DRIVERS[at.database]()).open(at, true) },
  ...BUILDERS,
  'drizzle-prepared': { connect: async (at) => (await import('./drizzle/prepared.js')).open(at) },
  // On SQLite it needs the sqlite3 package: another driver, so the libraries could not be compared.
  sequelize: { databases: ['postgres', 'mysql'], connect: async (at) => (await import('./sequelize.js')).open(at) },
  'postgres.js': { databases: ['postgres'], connect: async (at) => (await import('./postgres-js.js')).open(at) },
} satisfies Record<string, Library<Client>>

const OTHER_QUERNS = {
  'quern-pipelined': { databases: ['postgres'], connect: async (at) => (await import('./quern.js')).openPipelined(at) },
  'quern-on-handle': { databases: ['sqlite'], connect: async (at) => (await import('./quern.js')).openOnHandle(at) },
} satisfies Record<string, Library<Client>>

/** The target of every workload that all the libraries do. */
export const FASTER_THAN_PEERS: readonly Target[] = fasterThan([
  'kysely',
  'knex',
  'drizzle',
  'drizzle-prepared',
  'sequelize',
])

/** The named libraries, or all, doing one workload. */
export function everyLibrary(
  workload: Workload<Client>,
  names?: readonly (keyof typeof LIBRARIES)[],
): Record<string, Contender> {
  const all = enter<Client>(LIBRARIES, workload)
  return names === undefined ? all : Object.fromEntries(names.map((name) => [name, all[name] as Contender]))
}

/** All the libraries, and Quern once more in another set-up. */
export function everyLibraryAnd(
  name: keyof typeof OTHER_QUERNS,
  workload: Workload<Client>,
): Record<string, Contender> {
  return enter<Client>({ ...LIBRARIES, [name]: OTHER_QUERNS[name] }, workload)
}

/** The libraries that write SQL without running it, doing one workload. Kysely is first, as the baseline. */
export function everyBuilder(workload: Workload<BuildingClient>): Record<string, Contender> {
  const { kysely, ...others } = BUILDERS
  return enter<BuildingClient>({ kysely, ...others }, workload)
}

/** Quern doing one workload, for suites that compare it with itself. */
export function quern(workload: Workload<QuernClient>): Contender {
  return contender(QUERN, workload)
}

/** Runs a statement and drops its rows. That is the server's own share, which no reading of them can go below. */
export function unread(sql: (context: Context) => string): Contender {
  const dropping = quern(({ db }, context) => {
    const text = sql(context)
    return () => db.execute(text).then(() => [])
  })
  return { ...dropping, databases: ['postgres', 'mysql'] }
}

function enter<C extends Client>(
  libraries: Record<string, Library<C>>,
  workload: Workload<C>,
): Record<string, Contender> {
  return Object.fromEntries(Object.entries(libraries).map(([name, library]) => [name, contender(library, workload)]))
}

function contender<C extends Client>({ databases, connect }: Library<C>, workload: Workload<C>): Contender {
  return {
    databases,
    async open(context) {
      const client = await connect(context)
      return { run: await workload(client, context), close: () => client.close() }
    },
  }
}
