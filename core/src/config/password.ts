import { QuernError } from '../errors/quern-error.js'
import { configError } from './setting.js'
import type { Settings } from './settings.js'

const PATIENCE_MS = 30_000

/** A password, or a function that gives one for each new connection. */
export type Password = string | (() => string | Promise<string>)

/** Reads the setting `password`. */
export function readPassword(settings: Settings): Password | undefined {
  const value = settings.value('password')
  return typeof value === 'function' ? (value as Password) : settings.text('password')
}

/** A driver's options for one new connection: a password that is a function is called for its text. */
export async function withPassword<T extends { readonly password?: unknown }>(options: T): Promise<T> {
  if (typeof options.password !== 'function') return options
  let timer: NodeJS.Timeout | undefined
  const late = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`It gave no answer in ${PATIENCE_MS} ms.`)), PATIENCE_MS)
  })
  let password: unknown
  try {
    password = await Promise.race([options.password(), late])
  } catch (cause) {
    const reason = cause instanceof Error ? ` ${cause.message}` : ''
    throw new QuernError('CONNECTION', `The password function failed.${reason}`, { cause })
  } finally {
    clearTimeout(timer)
  }
  if (typeof password === 'string' && password !== '') return { ...options, password }
  throw configError(
    `The password function must give a string that is not empty. The type of what it gave is ${typeof password}.`,
  )
}
