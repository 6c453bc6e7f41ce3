import { expect, it } from 'vitest'
import { loginConfig } from './login.js'
import { resolveSettings } from './settings.js'

const SECURE = { encrypt: true, trustServerCertificate: false }
const CONFIG = { server: 'h', port: 1444, database: 'shop', user: 'app', password: 'a;b', options: SECURE }
const PEM = '-----BEGIN CERTIFICATE-----'

it.each([
  'Server=h,1444;Database=shop;User Id=app;Password="a;b"',
  'Server=tcp:h,1444;Initial Catalog=shop;Persist Security Info=False;User ID=app;Password={a;b};MultipleActiveResultSets=False;Encrypt=True;TrustServerCertificate=False;',
  "data source=h\\ignored,1444;database=shop;uid=app;pwd='a;b';Integrated Security=no",
  'mssql://app:a%3Bb@h:1444/shop',
  'sqlserver://h:1444;database=shop;user=app;password={a;b};encrypt=true',
  { dialect: 'mssql', host: 'h', port: 1444, database: 'shop', user: 'app', password: 'a;b', ssl: true },
  CONFIG,
])('resolves %j', (target) => {
  expect(resolveSettings(target)).toEqual({ options: CONFIG, defaults: {} })
})

it.each([
  ['Server=h\\SQLEXPRESS', { ...SECURE, instanceName: 'SQLEXPRESS' }],
  ['mssql://h%5Cone', { ...SECURE, instanceName: 'one' }],
  ['Server=h;Encrypt=Optional', { ...SECURE, encrypt: false }],
  ['Server=h;Encrypt=Strict;HostNameInCertificate=c', { ...SECURE, encrypt: 'strict', serverName: 'c' }],
  ['Server=h;Trust Server Certificate=yes', { encrypt: true, trustServerCertificate: true }],
  ['mssql://h?sslmode=require', { encrypt: true, trustServerCertificate: true }],
  ['mssql://h?ssl=false', { ...SECURE, encrypt: false }],
  [
    { dialect: 'mssql', host: 'h', ssl: { ca: PEM } },
    { ...SECURE, cryptoCredentialsDetails: { ca: PEM } },
  ],
  ['Server=h;ApplicationIntent=ReadOnly;App=web', { ...SECURE, readOnlyIntent: true, appName: 'web' }],
])('resolves %j', (target, options) => {
  expect(resolveSettings(target).options).toEqual({ server: 'h', options })
})

it("copies the driver's own config, and takes its pool settings", () => {
  const own = { server: 'h', options: {}, requestTimeout: 5, pool: { max: 2 } }
  const { options, defaults } = resolveSettings(own)
  expect(options.options).not.toBe(own.options)
  expect(defaults).toEqual({ timeoutMs: 5, pool: { max: 2 } })
})

it.each([
  ['Server=h;Integrated Security=SSPI', /"Integrated Security" cannot be honoured/],
  ['Server=h;Trusted_Connection=True', /"Trusted_Connection" cannot be honoured/],
  ['Server=h;Authentication=Active Directory Interactive', /"Authentication" must be one of/],
  ['Server=h;Authentication=Active Directory Service Principal;User Id=u;Password=p', /needs the setting "Tenant Id"/],
  ['Server=h;Column Encryption Setting=Enabled', /"Column Encryption Setting"/],
  ['Server=h;Encrypt=ture', /"Encrypt" must be true, false or strict/],
  ['Server=h;Encrypt=false;sslmode=require', /"Encrypt" contradicts/],
  ['Server=h;sslmode=prefer', /"sslmode" must be/],
  ['Server=(localdb)\\MSSQLLocalDB', /LocalDB/],
  ['Server=h;Password=x;Enlist=false', /"Enlist" is not supported for SQL Server/],
  ['Database=d', /"Server" is missing/],
])('refuses %j', (target, message) => {
  expect(() => resolveSettings(target)).toThrow(message)
})

it.each([
  ['User ID=u;Password=p', { user: 'u', password: 'p' }],
  ['Authentication="Active Directory Default"', { authentication: { type: 'azure-active-directory-default' } }],
  [
    'Authentication=ActiveDirectoryMSI;User Id=c',
    { authentication: { type: 'azure-active-directory-msi-vm', options: { clientId: 'c' } } },
  ],
])("takes Azure's string with %s", (login, config) => {
  const { options, defaults } = resolveSettings(
    `Server=tcp:a.database.windows.net,1433;Initial Catalog=d;Persist Security Info=False;${login};MultipleActiveResultSets=False;Encrypt=True;TrustServerCertificate=False;Connection Timeout=30;Min Pool Size=3;`,
  )
  expect(options).toMatchObject({ ...config, port: 1433, options: { encrypt: true, trustServerCertificate: false } })
  expect(defaults).toEqual({ pool: { min: 3 } })
})

it('takes what a password function gives for an access token where there is no user', async () => {
  const { options } = resolveSettings({ dialect: 'mssql', host: 'h', password: async () => 'token' })
  const config = await loginConfig(options)
  expect([config.password, config.authentication]).toEqual([
    undefined,
    { type: 'azure-active-directory-access-token', options: { token: 'token' } },
  ])
})
