import { configError, describeValue, listNames, type Tenancy } from '@quern/core/extend'

/** A setting's value. It reaches the database as text. */
export type SettingValue = string | number | bigint | boolean

/** Checks the `schema` and `settings` that `resolve` gave. */
export function tenancyOf(schema: unknown, settings: unknown): Tenancy {
  // A lookup that found nothing must not leave the tenant in the default schema, or with no policy's value.
  if (schema === undefined && settings === undefined) {
    throw configError('resolve returned a "schema" or "settings" that is undefined. Give one, or leave both out.')
  }
  return {
    schemas: schema === undefined ? undefined : schemasOf(schema),
    settings: settings === undefined ? undefined : settingsOf(settings),
  }
}

function schemasOf(schema: unknown): string[] {
  const schemas: unknown[] = Array.isArray(schema) ? [...schema] : [schema]
  if (schemas.length > 0 && schemas.every((name) => name !== '' && isText(name))) return schemas as string[]
  throw configError('The "schema" of a tenant is a name or a list of names, none of them empty or with a NUL.')
}

function settingsOf(settings: unknown): [string, string][] {
  const prototype: unknown = typeof settings === 'object' && settings !== null ? Object.getPrototypeOf(settings) : false
  if (prototype !== Object.prototype && prototype !== null) {
    throw configError(`The "settings" of a tenant are a plain object, not ${describeValue(settings)}.`)
  }
  return Object.entries(settings as object).map(([name, value]: [string, unknown]) => {
    const plain = ['bigint', 'boolean'].includes(typeof value) || Number.isFinite(value) || isText(value)
    if (plain && name !== '' && isText(name)) return [name, String(value)]
    const what = typeof value === 'string' ? 'text that cannot be sent' : describeValue(value)
    throw configError(`The setting ${listNames([name])} of a tenant is ${what}. Give text, a number or a boolean.`)
  })
}

function isText(value: unknown): boolean {
  return typeof value === 'string' && !value.includes('\0') && value.isWellFormed()
}
