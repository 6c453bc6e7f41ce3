import { describe } from 'vitest'
import { runsHere } from './selection.js'
import type { Flavour } from './sql-types.js'
import { createServerStore, createSqliteStore, pipelined, type StoreClauses, throughCallersPool } from './stores.js'
import type { Target } from './target.js'
import { TestDatabase } from './test-database.js'

export type { Flavour } from './sql-types.js'
export type { TestDatabase } from './test-database.js'

function serverTarget(flavour: Flavour, url = '', clauses: StoreClauses = {}): Target {
  return {
    name: flavour,
    flavour,
    dialectName: flavour,
    ownsConnections: true,
    singleConnection: false,
    available: url !== '',
    createStore: () => createServerStore(url, clauses),
  }
}

const postgresTarget = serverTarget('postgres', process.env.QUERN_POSTGRES_URL, { drop: 'with (force)' })

const ALL_TARGETS: readonly Target[] = [
  {
    name: 'sqlite',
    flavour: 'sqlite',
    dialectName: 'sqlite',
    ownsConnections: true,
    singleConnection: true,
    available: true,
    createStore: createSqliteStore,
  },
  postgresTarget,
  {
    ...postgresTarget,
    name: 'postgres-pool',
    ownsConnections: false,
    createStore: async () => throughCallersPool(await postgresTarget.createStore()),
  },
  {
    ...postgresTarget,
    name: 'postgres-pipeline',
    createStore: async () => pipelined(await postgresTarget.createStore()),
  },
  serverTarget('mysql', process.env.QUERN_MYSQL_URL, { create: 'character set utf8mb4' }),
  serverTarget('mssql', process.env.QUERN_MSSQL_URL, { alter: 'set single_user with rollback immediate' }),
  {
    name: 'pglite',
    flavour: 'postgres',
    dialectName: 'pglite',
    ownsConnections: false,
    singleConnection: true,
    available: true,
    createStore: async () => (await import('../pglite/store.js')).createPgliteStore(),
  },
]

/** The targets of this run. */
export const targets: readonly Target[] = ALL_TARGETS.filter((target) => target.available && runsHere(target.name))

/**
 * Declares a suite once for each target, or for those of the given flavours, each on a fresh database.
 * With QUERN_TSQL_FILE set, SQL Server's suites are declared even with no server, to record their fixtures.
 *
 * @example
 * describeTargets('counting', (t) => {
 *   t.schema(`create table item (id ${t.types.key})`)
 *   it('starts at zero', async () => expect(await t.db.executeScalar('select count(*) from item')).toBe(0))
 * })
 */
export function describeTargets(title: string, body: (t: TestDatabase) => void, flavours?: readonly Flavour[]): void {
  const concerned = ALL_TARGETS.filter((target) => flavours?.includes(target.flavour) ?? true)
  for (const target of concerned) {
    const declare = (): void => body(new TestDatabase(target))
    if (targets.includes(target)) describe(`${title} [${target.name}]`, declare)
    else if (target.flavour === 'mssql' && process.env.QUERN_TSQL_FILE) describe.skip(`${title} [mssql]`, declare)
  }
  // Vitest fails a file that declares nothing.
  if (!concerned.some((target) => targets.includes(target))) describe.skip(title, () => {})
}
