import { expect, it } from 'vitest'
import { resolveSettings } from './settings.js'

const OPTIONS = { host: 'h', port: 3307, database: 'shop', user: 'app', password: 'p;@/' }

it.each([
  'mysql://app:p%3B%40%2F@h:3307/shop',
  'mariadb://app:p%3B%40%2F@h:3307/shop?charset=utf8mb4&timezone=Z',
  "server=h;port=3307;database=shop;uid=app;pwd='p;@/';CharSet=utf8",
  { dialect: 'mysql', ...OPTIONS },
  { uri: 'mysql://app@h:3307/shop', password: 'p;@/' },
  OPTIONS,
])('resolves %j', (target) => {
  const { options, defaults } = resolveSettings(target)
  expect({ options, defaults }).toEqual({ options: OPTIONS, defaults: {} })
})

it.each([
  ['mysql://localhost/d?socket=/run/db.sock', { socketPath: '/run/db.sock', database: 'd' }],
  ['Server=/run/db.sock', { socketPath: '/run/db.sock' }],
  ['mysql://?connectTimeout=1500', { connectTimeout: 1500 }],
  ['Connection Timeout=2', { connectTimeout: 2000 }],
  ['SslMode=None', { ssl: false }],
  ['mysql://?ssl-mode=REQUIRED', { ssl: { rejectUnauthorized: false, verifyIdentity: false } }],
  ['mysql://?ssl=true', { ssl: { rejectUnauthorized: true, verifyIdentity: true } }],
  ['mysql://?sslaccept=strict', { ssl: { rejectUnauthorized: true, verifyIdentity: true } }],
])('resolves %j', (target, options) => {
  expect(resolveSettings(target).options).toEqual(options)
})

it("turns pool settings into Quern's own", () => {
  expect(resolveSettings('mysql://h?connectionLimit=3').defaults).toEqual({ pool: { max: 3 } })
  expect(resolveSettings({ connectionLimit: 3 })).toEqual({ options: {}, defaults: { pool: { max: 3 } } })
})

it.each([
  ['mysql://h?multipleStatements=true', /"multipleStatements" cannot be honoured/],
  ['mysql://h?charset=latin1', /"charset" must be utf8mb4/],
  ['mysql://h?timezone=local', /"timezone" cannot be honoured/],
  ['mysql://h?tls-version=TLSv1.3', /"tls-version" is not supported for MySQL/],
  ['mysql://h?sslmode=disable&sslaccept=strict', /"sslaccept"/],
  [{ host: 'h', sslMode: 'REQUIRED' }, /no option "sslMode"/],
])('refuses %j', (target, message) => {
  expect(() => resolveSettings(target)).toThrow(message)
})

it.each([
  [
    'PlanetScale',
    'mysql://u:p@aws.connect.psdb.cloud/d?ssl={"rejectUnauthorized":true}',
    { ssl: { rejectUnauthorized: true, verifyIdentity: true } },
  ],
  [
    'Cloud SQL',
    'mysql://u:p@localhost/d?socket=/cloudsql/shop:europe-west1:main',
    { socketPath: '/cloudsql/shop:europe-west1:main' },
  ],
  ['Prisma', 'mysql://u:p@localhost/d?socket=(/run/mysqld.sock)', { socketPath: '/run/mysqld.sock' }],
  [
    'Azure',
    'Server="a.mysql.database.azure.com";UserID = "u";Password="p";Database="d";SslMode=MySqlSslMode.Required',
    { user: 'u', ssl: { rejectUnauthorized: false } },
  ],
])('takes the form that %s gives', (_, target, options) => {
  expect(resolveSettings(target).options).toMatchObject(options)
})

it('lets a token go in the clear only to a server whose name has been checked', () => {
  const sendsClear = (ssl) =>
    resolveSettings({ dialect: 'mysql', password: () => 't', ssl }).options.enableCleartextPlugin
  expect([true, 'require', undefined].map(sendsClear)).toEqual([true, undefined, undefined])
})
