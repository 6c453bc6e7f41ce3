import { definedOnly, readPassword, type Settings, withPassword } from '@quern/core/extend'

/** The values of `Authentication` that need no person at a screen, with the driver's name for each. */
const METHODS = {
  'Sql Password': 'default',
  'Active Directory Default': 'azure-active-directory-default',
  'Active Directory Managed Identity': 'azure-active-directory-msi-vm',
  'Active Directory MSI': 'azure-active-directory-msi-vm',
  'Active Directory Service Principal': 'azure-active-directory-service-principal-secret',
  'Active Directory Password': 'azure-active-directory-password',
} as const

/** The part of `mssql`'s config that says who signs in, and how. */
export function readLogin(settings: Settings): object {
  const type = settings.choice('Authentication', METHODS) ?? 'default'
  const user = settings.text('user')
  if (type === 'default') return definedOnly({ user, password: readPassword(settings) })
  const password = settings.text('password')
  const entra = (options: object): object => ({ authentication: { type, options: definedOnly(options) } })
  if (type === 'azure-active-directory-default' || type === 'azure-active-directory-msi-vm') {
    if (password !== undefined) throw settings.error('password', 'is not used by this "Authentication". Keep one')
    return entra({ clientId: user })
  }
  // .NET has defaults for these, and the driver has none.
  const needed = (key: string): string => {
    const value = settings.text(key)
    if (value === undefined) throw settings.error('Authentication', `needs the setting "${key}" with this driver`)
    return value
  }
  const [name, secret, tenantId] = [needed('User Id'), needed('Password'), needed('Tenant Id')]
  return type === 'azure-active-directory-password'
    ? entra({ userName: name, password: secret, tenantId, clientId: needed('Client Id') })
    : entra({ clientId: name, clientSecret: secret, tenantId })
}

/** The config for one new connection. With no user, what a password function gives is an Entra access token. */
export async function loginConfig(
  config: Readonly<Record<string, unknown>>,
): Promise<Readonly<Record<string, unknown>>> {
  const ready = await withPassword(config)
  if (ready === config || config.user !== undefined) return ready
  const { password: token, ...rest } = ready
  return { ...rest, authentication: { type: 'azure-active-directory-access-token', options: { token } } }
}
