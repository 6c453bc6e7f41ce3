/** One run of the tests. */
export interface Cell {
  /** The variables that choose its targets and servers. */
  readonly env: Readonly<Record<string, string>>
  /** The folders to run; by default all. */
  readonly folders?: readonly string[]
  /** A version of Node to use in place of the running one. */
  readonly node?: string
  /** Whether to use the lowest version of each driver that `peerDependencies` admits. */
  readonly lowestDrivers?: boolean
  /** A configuration of Vitest to use in place of the usual one. */
  readonly config?: string
}

const ON_SERVERS = ['test/conformance', 'test/drivers', 'test/faults', 'test/tenants']

function mysql(version: string): Cell {
  return {
    env: { QUERN_TEST_TARGETS: 'mysql', QUERN_MYSQL_VERSION: version },
    folders: [...ON_SERVERS, 'test/migrations'],
  }
}

function awkward(env: Cell['env']): Cell {
  return { env: { QUERN_TEST_DEFAULTS: 'awkward', ...env }, folders: ['test/conformance'] }
}

/** The matrix, by name. */
export const CELLS: Readonly<Record<string, Cell>> = {
  default: { env: {} },
  'mysql-8.4': mysql('8.4'),
  'mysql-9': mysql('9'),
  'node-24': { env: { QUERN_TEST_TARGETS: 'sqlite,postgres,mysql,mssql', QUERN_POSTGRES_VERSION: '18' }, node: '24' },
  'node-sqlite': {
    env: { QUERN_TEST_TARGETS: 'sqlite' },
    folders: ['test/conformance', 'test/drivers/sqlite', 'test/drivers/node-sqlite', 'test/migrations'],
    node: '24',
    config: 'vitest.node-sqlite.config.ts',
  },
  'postgres-pipeline': {
    env: { QUERN_TEST_TARGETS: 'postgres-pipeline' },
    folders: ['test/conformance', 'test/faults'],
  },
  awkward: awkward({ QUERN_TEST_TARGETS: 'postgres,mysql' }),
  'awkward-mysql-8.4': awkward(mysql('8.4').env),
  'lowest-drivers': {
    env: { QUERN_TEST_TARGETS: 'sqlite,postgres,postgres-pool,mysql,mssql' },
    folders: [...ON_SERVERS, 'test/mssql'],
    lowestDrivers: true,
  },
}
