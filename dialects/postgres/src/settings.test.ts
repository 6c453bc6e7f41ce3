import { expect, it, onTestFinished, vi } from 'vitest'
import { resolveSettings } from './settings.js'

const OPTIONS = { host: 'h', port: 6432, database: 'shop', user: 'app', password: 'p;@/' }

it.each([
  'postgres://app:p%3B%40%2F@h:6432/shop',
  'PostgreSQL://h/shop?user=app&password=p%3B%40%2F&port=6432',
  'Host=h;Port=6432;Database=shop;Username=app;Password="p;@/"',
  "host=h port=6432 dbname=shop user=app password='p;@/'",
  { dialect: 'postgres', ...OPTIONS, port: '6432', ssl: undefined },
  OPTIONS,
])('resolves %j', (target) => {
  const { options, defaults } = resolveSettings(target)
  expect({ options, defaults }).toEqual({ options: OPTIONS, defaults: {} })
})

it.each([
  ['postgres://[::1]:5/d', { host: '::1', port: 5, database: 'd' }],
  ['postgres:///d?host=/run/db', { host: '/run/db', database: 'd' }],
  ['Host=/run/db/.s.PGSQL.5433', { host: '/run/db', port: 5433 }],
  ['postgres://?options=-c%20a%3D1&search_path=a,%20b', { options: '-c a=1 -c search_path=a,\\ b' }],
  ['postgres://?schema=Shop', { options: '-c search_path="Shop"' }],
  ['postgres://?connect_timeout=3&application_name=web', { connectionTimeoutMillis: 3000, application_name: 'web' }],
  ['postgres://?sslmode=disable', { ssl: false }],
  ['postgres://?sslmode=require', { ssl: { rejectUnauthorized: false } }],
  ['postgres://?sslmode=verify-full', { ssl: { rejectUnauthorized: true } }],
])('resolves %j', (target, options) => {
  expect(resolveSettings(target).options).toEqual(options)
})

it('offers a way without TLS for sslmode=prefer alone', () => {
  expect(resolveSettings('postgres://h?sslmode=prefer').withoutTls).toEqual({ host: 'h', ssl: false })
  expect(resolveSettings('postgres://h?sslmode=require').withoutTls).toBeUndefined()
})

it("turns pool settings into Quern's own", () => {
  expect(resolveSettings('Host=h;Maximum Pool Size=3;Command Timeout=2;pgbouncer=true').defaults).toEqual({
    timeoutMs: 2000,
    prepare: false,
    pool: { max: 3 },
  })
  expect(resolveSettings({ host: 'h', max: 4, idleTimeoutMillis: 5 })).toEqual({
    options: { host: 'h' },
    defaults: { pool: { max: 4, idleMs: 5 } },
  })
})

it.each([
  ['postgres://h?sslmod=require', /"sslmod" is not supported for PostgreSQL. Did you mean "sslmode"/],
  ['postgres://h?channel_binding=require&sslmode=disable', /"channel_binding" needs TLS/],
  ['postgres://h?gssencmode=require', /"gssencmode" cannot be honoured/],
  ['postgres://h?sslcrl=x', /"sslcrl" is not supported/],
  ['postgres://h?target_session_attrs=leader', /"target_session_attrs"/],
  ['postgres://h?options=-c%20TimeZone%3DAsia/Tokyo', /"options" cannot change the zone/],
  [{ host: 'h', ssl: 'require' }, /"ssl" takes true, false or an object/],
  ['postgres://a:1,,b:2/d', /"host" has an empty place/],
  [{ dialect: 'postgres', sslaccept: 'strict', ssl: { rejectUnauthorized: false } }, /"sslaccept" asks for/],
  ['host=a,b,c port=1,2', /"port" must give one port, or one for each host/],
  ['Host=h;Min Pool Size=5;Max Pool Size=4', /"Min Pool Size" must be a whole number from 0 to 4/],
  ['postgres://h?socketTimeout=5', /"socketTimeout" is not supported/],
  ['postgres://h:70000/d', /1 to 65535/],
  ['Server=h,1;Port=2', /"Port" differs/],
  ['Server=h\\one', /"Server" names an instance/],
  ['mysql://h', /starts with postgres:/],
  [{ host: 'h', sslmode: 'require' }, /no option "sslmode"/],
  [{ dialect: 'mysql' }, /"dialect" must be 'postgres'/],
  [{ dialect: 'postgres', password: {} }, /"password" must be a string/],
  [undefined, /not undefined/],
])('refuses %j', (target, message) => {
  expect(() => resolveSettings(target)).toThrow(message)
})

const UNCHECKED = { rejectUnauthorized: false }

it.each([
  [
    'Neon',
    'postgresql://u:p@ep-a-pooler.eu.aws.neon.tech/d?sslmode=require&channel_binding=require',
    { options: { ssl: UNCHECKED, requireChannelBinding: true } },
  ],
  ['Neon, by endpoint', 'postgresql://u:p@h/d?options=endpoint%3Dep-a', { options: { options: 'endpoint=ep-a' } }],
  [
    'Supabase, pooled',
    'postgres://postgres.ref:p@aws-0-eu.pooler.supabase.com:6543/postgres?sslmode=require&supa=base-pooler.x',
    { options: { user: 'postgres.ref' }, defaults: { prepare: false } },
  ],
  ['Heroku and RDS', 'postgres://u:p@c1.cluster-x.eu-west-1.rds.amazonaws.com:5432/d', { withTls: { ssl: UNCHECKED } }],
  [
    'Cloud SQL',
    'postgres://u:p@/d?host=/cloudsql/shop:europe-west1:main',
    { options: { host: '/cloudsql/shop:europe-west1:main' } },
  ],
  [
    'Cloud SQL, by file',
    'postgresql+pg8000://u:p@/d?unix_sock=/cloudsql/a:b:c/.s.PGSQL.5432',
    { options: { host: '/cloudsql/a:b:c', port: 5432 } },
  ],
  [
    'PlanetScale',
    'postgresql://u.x:p@a.horizon.psdb.cloud:5432/postgres?sslmode=verify-full&sslrootcert=system',
    { options: { ssl: { rejectUnauthorized: true } } },
  ],
  [
    'Azure',
    'Server=a.postgres.database.azure.com;Database=d;Port=5432;User Id=u;Password=p;Ssl Mode=Require;Minimum Pool Size=2;Connection Lifetime=60',
    { options: { ssl: UNCHECKED }, defaults: { pool: { min: 2, maxLifetimeMs: 60_000 } } },
  ],
  [
    'Prisma',
    'postgresql://u:p@h/d?schema=public&connection_limit=5&socket_timeout=3&statement_cache_size=0&sslmode=require&sslaccept=strict',
    { options: { ssl: { rejectUnauthorized: true } }, defaults: { timeoutMs: 3000, prepare: false, pool: { max: 5 } } },
  ],
])('takes the form that %s gives', (_, target, resolved) => {
  expect(resolveSettings(target)).toMatchObject(resolved)
})

it.each([
  'postgres://u:p@a:1,[::1]:2/d?target_session_attrs=primary',
  'jdbc:postgresql://a:1,[::1]:2/d?targetServerType=primary',
  'host=a,::1 port=1,2 target_session_attrs=primary',
  'Host=a,[::1]:2;Port=1;Target Session Attributes=Primary',
])('reads the hosts of %s', (target) => {
  const addresses = [
    { host: 'a', port: 1 },
    { host: '::1', port: 2 },
  ]
  expect(resolveSettings(target).hosts).toEqual({ addresses, role: 'primary', balanced: false })
})

it('keeps the check that PGSSLMODE asks for under channel binding', () => {
  vi.stubEnv('PGSSLMODE', 'verify-full')
  onTestFinished(() => vi.unstubAllEnvs())
  expect(resolveSettings('postgres://h?channel_binding=require').options.ssl).toEqual({ rejectUnauthorized: true })
})
