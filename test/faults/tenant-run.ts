import { setTimeout as sleep } from 'node:timers/promises'
import { connect, createTenants, type Database, QuernError } from 'quern'
import { startProxy } from './proxy.js'
import { randomFrom } from './random.js'

const POOL_MAX = 10
const CUT_CHANCE = 0.001
const EXPECTED = ['CONNECTION', 'COMMIT_UNKNOWN', 'TRANSACTION_ABORTED', 'CANCELLED', 'TIMEOUT']
const CUTS = ['cut before', 'cut within', 'cut after'] as const

/** The size and kind of a run. */
export interface TenantGoal {
  readonly seed: number
  readonly tenants: number
  readonly callers: number
  readonly statements: number
  /** A schema for each tenant, or one table under row-level security. */
  readonly design: 'schema' | 'settings'
  readonly pipeline?: boolean
  /** A pooler's URL for the same database. */
  readonly through?: string
}

/** What a run did and found. */
export interface TenantAudit {
  readonly problems: string[]
  readonly statements: number
  readonly rowsRead: number
  readonly rowsWritten: number
  /** How the jobs that failed ended. */
  readonly errors: Record<string, number>
}

interface Job {
  readonly db: Database
  readonly id: number
  /** The name of another tenant's schema, quoted. */
  readonly other: string
  read(options?: object): Promise<void>
  write(): Promise<unknown>
  check(row: Record<string, unknown>): void
}

const undo = (): Promise<never> => Promise.reject(new QuernError('CANCELLED', 'Undone.'))
const ignore = (): void => {}
const isPostgres = (db: Database): boolean => db.dialect.name === 'postgres'

/** Each with its weight. */
const JOBS: readonly (readonly [number, (job: Job) => Promise<unknown>])[] = [
  [40, ({ read }) => read()],
  [20, ({ write }) => write()],
  [8, ({ db, read, write }) => db.transaction(() => write().then(() => read()))],
  [
    5,
    ({ db, read, write }) =>
      db.withConnection(() =>
        db
          .transaction(() => write().then(undo))
          .catch(ignore)
          .then(write)
          .then(() => read()),
      ),
  ],
  [
    5,
    ({ db, read, write }) =>
      db.transaction(() =>
        db
          .transaction(() => write().then(undo))
          .catch(ignore)
          .then(write)
          .then(() => read()),
      ),
  ],
  [4, ({ db, read }) => db.query('select nothing from owner').then(undo, () => read())],
  [4, ({ db, id }) => db.execute('insert into note (writer) values (@id)', [{ id }, { id }])],
  [
    4,
    async ({ db, check }) => {
      for await (const row of db.stream('select a.id from owner a, owner b')) return check(row)
    },
  ],
  [1, ({ read }) => read({ signal: AbortSignal.timeout(1) })],
  [0.2, ({ db }) => db.query(isPostgres(db) ? 'select pg_sleep(0.2)' : 'select sleep(0.2)', {}, { timeoutMs: 100 })],
  [0.3, ({ db }) => db.withConnection(() => db.execute('create temporary table owner as select -1 as id'))],
  [
    0.3,
    ({ db, other }) =>
      db.executeScript(isPostgres(db) ? `set search_path = ${other}; set app.tenant = '-1'` : `use ${other}`),
  ],
]
const WEIGHT = JOBS.reduce((sum, [weight]) => sum + weight, 0)

/** Has many tenants work through one small pool while things go wrong, and checks whose every row is. */
export async function runTenants(url: string, goal: TenantGoal): Promise<TenantAudit> {
  const prefix = `t${Math.random().toString(36).slice(2, 8)}_`
  const role = `${prefix}role`
  const ids = Array.from({ length: goal.tenants }, (_, id) => id)
  const schemas = goal.design === 'schema' ? ids.map((id) => prefix + id) : [`${prefix}all`]
  await using admin = connect(url, { pool: { max: 1 } })
  await using proxy = await startProxy(goal.through ?? url)
  for (const [id, schema] of schemas.entries())
    await admin.executeScript(
      goal.design === 'schema' ? ownTables(schema, id) : sharedTables(schema, role, goal.tenants),
    )

  const audit = {
    problems: [] as string[],
    statements: 0,
    rowsRead: 0,
    rowsWritten: 0,
    errors: {} as Record<string, number>,
  }
  const tenants = createTenants<number>({
    resolve: (id) =>
      goal.design === 'schema'
        ? { target: proxy.url, schema: prefix + id }
        : { target: proxy.url, settings: { role, search_path: `${prefix}all`, 'app.tenant': id } },
    options: {
      pool: { max: POOL_MAX, pipeline: goal.pipeline, acquireTimeoutMs: 120_000 },
      prepare: goal.through === undefined,
      onQuery: () => audit.statements++,
    },
  })
  const { db } = tenants
  const chance = randomFrom(goal.seed, 'proxy')
  proxy.judge = () => (chance() < CUT_CHANCE ? (CUTS[Math.floor(chance() * CUTS.length)] ?? 'pass') : 'pass')

  const jobFor = (id: number): Job => {
    const check = (row: Record<string, unknown>): void => {
      audit.rowsRead++
      if (row.id !== id) audit.problems.push(`Tenant ${id} read a row of ${row.id}.`)
    }
    return {
      db,
      id,
      other: schemas[(id + 1) % schemas.length] as string,
      check,
      read: async (options) => check(await db.querySingle('select id from owner', {}, options)),
      write: () => db.execute('insert into note (writer) values (@id)', { id }),
    }
  }
  const caller = async (index: number): Promise<void> => {
    const random = randomFrom(goal.seed, 'caller', index)
    while (audit.statements < goal.statements && audit.problems.length === 0) {
      const id = Math.floor(random() * goal.tenants)
      const job = pickJob(random())
      await tenants
        .run(id, () => job(jobFor(id)))
        .catch((error: QuernError) => {
          audit.errors[error.code] = (audit.errors[error.code] ?? 0) + 1
          if (!EXPECTED.includes(error.code)) audit.problems.push(`Tenant ${id} failed: ${error.message}`)
        })
    }
  }
  await Promise.all(Array.from({ length: goal.callers }, (_, index) => caller(index)))
  await tenants.close()
  // A statement whose connection was cut may still be at work.
  await sleep(300)
  for (const schema of schemas) {
    const written = await admin.querySingle<{ n: number; wrong: number }>(
      `select count(*) as n, count(case when writer <> home or home is null then 1 end) as wrong from ${schema}.note`,
    )
    audit.rowsWritten += written.n
    if (written.wrong > 0) audit.problems.push(`${schema} holds ${written.wrong} rows that are not their writer's.`)
    await admin.executeScript(`drop schema ${schema}${isPostgres(admin) ? ' cascade' : ''}`)
  }
  return audit
}

function pickJob(chance: number): (job: Job) => Promise<unknown> {
  let left = chance * WEIGHT
  for (const [weight, job] of JOBS) {
    left -= weight
    if (left < 0) return job
  }
  return ({ read }) => read()
}

function ownTables(schema: string, id: number): string {
  return `create schema ${schema}; create view ${schema}.owner as select ${id} as id;
    create table ${schema}.note (writer integer, home integer default ${id})`
}

function sharedTables(schema: string, role: string, tenants: number): string {
  const tenant = "cast(current_setting('app.tenant') as integer)"
  return `create role ${role}; create schema ${schema}; grant usage on schema ${schema} to ${role};
    create table ${schema}.owner (id integer primary key); insert into ${schema}.owner select generate_series(0, ${tenants - 1});
    alter table ${schema}.owner enable row level security; create policy own on ${schema}.owner using (id = ${tenant});
    create table ${schema}.note (writer integer, home integer default ${tenant});
    grant all on all tables in schema ${schema} to ${role}`
}
