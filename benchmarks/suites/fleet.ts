import type { Tenants } from 'quern'
import { quern } from '../contenders/index.js'
import { range } from '../data/rows.js'
import { createTenantSchemas, schemaOf } from '../data/tenants.js'
import { type Contender, type Context, POOL_SIZE, type Run, type Suite, sized } from '../harness/suite.js'
import { atMost, roundTrips } from '../harness/targets.js'

const PROFILE = 'select id, tenant from profile where id = @id'
const tenantCount = (context: Context): number => sized(1000, context)
const tenantOf = (call: number, context: Context): number => call % tenantCount(context)

function onSharedPool(workload: (tenants: Tenants, context: Context) => Run | Promise<Run>): Contender {
  return {
    async open(context) {
      const { location } = context
      const tenants = (await import('quern')).createTenants({
        resolve: (id) => ({ target: location, schema: schemaOf(location, id) }),
        options: { pool: { max: POOL_SIZE } },
      })
      return { run: await workload(tenants, context), close: () => tenants.close() }
    },
  }
}

const readAs = (tenants: Tenants, tenant: number): Promise<unknown> =>
  tenants.run(String(tenant), () => tenants.db.queryFirst(PROFILE, { id: 1 }))

/** Reads as each tenant once before any timing, so that no contender pays for the server's first look at a table. */
async function warmed(run: Run, tenants: number): Promise<Run> {
  for (const call of range(0, tenants)) await run(call)
  return run
}

function switching(among: number): Suite {
  const count = (context: Context): number => sized(among, context)
  const named = (tenant: (call: number) => number): Contender =>
    quern(({ db }, context) => {
      const schemas = range(0, count(context)).map((call) => schemaOf(context.location, tenant(call)))
      const texts = schemas.map((schema) => PROFILE.replace('profile', `${schema}.profile`))
      return warmed((call) => db.queryFirst(texts[call % texts.length] as string, { id: 1 }), texts.length)
    })
  return {
    title: `One row by key, as another of ${among.toLocaleString('en')} tenants on each call`,
    databases: ['postgres', 'mysql'],
    contenders: {
      'quern-plain': named(() => 0),
      // No switch at all: what it costs to read another table on each call.
      'quern-named': named((call) => call),
      quern: onSharedPool((tenants, context) =>
        warmed((call) => readAs(tenants, call % count(context)), count(context)),
      ),
      kysely: {
        async open(context) {
          const { connect } = await import('../contenders/kysely.js')
          const db = await connect<{ profile: { id: number; tenant: number } }>(context)
          const run: Run = (call) =>
            db
              .withSchema(schemaOf(context.location, call % count(context)))
              .selectFrom('profile')
              .select(['id', 'tenant'])
              .where('id', '=', 1)
              .executeTakeFirst()
          return { run: await warmed(run, count(context)), close: () => db.destroy() }
        },
      },
    },
    checks: 5,
    prepare: (referee, context) => createTenantSchemas(referee, context.location, count(context)),
    expected: (call, context, contender) => ({
      id: 1,
      tenant: contender === 'quern-plain' ? 0 : call % count(context),
    }),
    targets: [atMost('quern', 1.3, 'quern-plain', 'postgres'), atMost('quern', 1, 'kysely')],
  }
}

function far(suite: Suite, tripsOnMysql: number): Suite {
  const targets = [roundTrips(1, 'postgres'), roundTrips(tripsOnMysql, 'mysql'), ...suite.targets]
  return { ...suite, title: `${suite.title}, 1 ms away`, delayMs: 1, targets }
}

function afterTenants(count: number): Contender {
  return onSharedPool((tenants, context) => async () => {
    let last: unknown
    for (const tenant of range(0, sized(count, context))) last = await readAs(tenants, tenant)
    return last
  })
}

const heap: Suite = {
  title: 'The heap after a call as each of 500 tenants, and of 5,000',
  databases: ['postgres'],
  metric: 'live heap',
  contenders: { quern: afterTenants(500), 'quern-tenfold': afterTenants(5000) },
  prepare: (referee, context) => createTenantSchemas(referee, context.location, sized(5000, context)),
  expected: (_, context, contender) => ({ id: 1, tenant: sized(contender === 'quern' ? 500 : 5000, context) - 1 }),
  targets: [atMost('quern-tenfold', 1.5, 'quern')],
}

const upToDate: Suite = {
  title: 'migrate with nothing to do, for another of 1,000 tenants on each call, 1 ms away',
  databases: ['postgres', 'mysql'],
  delayMs: 1,
  contenders: {
    quern: onSharedPool(async (tenants, context) => {
      const { loadSql, migrate } = await import('quern')
      const files = await loadSql('benchmarks/data/migrations/*.sql')
      const ids = range(0, tenantCount(context)).map(String)
      await tenants.each(ids, () => migrate(tenants.db, files), { concurrency: POOL_SIZE })
      return (call) =>
        tenants.run(String(tenantOf(call, context)), async () => (await migrate(tenants.db, files)).applied)
    }),
  },
  checks: 5,
  prepare: (referee, context) => createTenantSchemas(referee, context.location, tenantCount(context)),
  expected: () => [],
  targets: [roundTrips(3)],
}

/** Tenants with a schema each, on one pool. */
export default new Map([
  ['switch', switching(1000)],
  ['switch-far', far(switching(1000), 2)],
  // So few that a connection keeps a statement prepared for each.
  ['few', switching(100)],
  ['few-far', far(switching(100), 1)],
  ['heap', heap],
  ['migrate', upToDate],
])
