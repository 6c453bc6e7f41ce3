import { QuernError } from 'quern'
import type { Flag, Host, Settings } from './command.js'

/** The flag that names databases. */
export const DB_FLAG: Flag = {
  value: 'URL',
  multiple: true,
  help: 'A database. May be repeated. By default DATABASE_URL',
}

/** The URLs that a call names, by `--db` or else by `DATABASE_URL`. */
export function urlsOf(settings: Settings, { env }: Host): readonly string[] {
  const given = settings.list('db')
  return given.length === 0 && env.DATABASE_URL ? [env.DATABASE_URL] : given
}

/** A URL for a message: with no user, password or settings. */
export function labelOf(url: string): string {
  const [, scheme, rest = ''] = /^\W*((?:jdbc:)?\w+:(?:\/\/)?)(.*)$/s.exec(url.trim()) ?? []
  if (scheme === undefined) return 'a connection string'
  // An @ after the settings have begun may be in a password, either the user's or one among the settings.
  const place = /[?;].*@/s.test(rest) ? '…' : rest.slice(rest.lastIndexOf('@') + 1).replace(/[?;"'].*/s, '')
  return scheme + place
}

/** Whether an error says that a database cannot be reached, or is wrongly named. */
export function isUnreachable(error: unknown): boolean {
  return error instanceof QuernError && ['CONNECTION', 'POOL_TIMEOUT', 'CONFIG'].includes(error.code)
}
