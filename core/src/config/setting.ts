import { QuernError } from '../errors/quern-error.js'

/** One connection setting, under its key as the user wrote it. */
export interface Setting {
  readonly key: string
  readonly value: unknown
  /** True where the key may really be the end of a password that lacks its quotes, so no message may show it. */
  readonly secretKey?: boolean
}

const SYNONYMS: Readonly<Record<string, readonly string[]>> = {
  host: ['server', 'servername', 'datasource', 'hostname', 'address', 'addr', 'networkaddress'],
  port: ['portnumber'],
  socket: ['socketpath', 'unixsocket', 'unixsock'],
  database: ['initialcatalog', 'dbname', 'db', 'databasename'],
  user: ['userid', 'uid', 'username'],
  password: ['pwd', 'pass'],
  filename: ['file'],
  ssl: ['tls', 'usessl'],
  sslrootcert: ['sslca', 'rootcertificate', 'cacertificatefile'],
  sslcert: ['sslcertificate'],
  connecttimeout: ['connectiontimeout', 'logintimeout'],
  commandtimeout: ['defaultcommandtimeout'],
  maxpoolsize: ['maximumpoolsize', 'connectionlimit'],
  minpoolsize: ['minimumpoolsize'],
  connectionidlelifetime: ['connectionidletimeout', 'maxidleconnectionlifetime'],
  connectionlifetime: ['maxconnectionlifetime', 'loadbalancetimeout'],
  targetsessionattrs: ['targetsessionattributes', 'targetservertype'],
  applicationname: ['app', 'appname'],
}

/** The one name for all spellings of a key: `User Id`, `UID` and `user_name` are `user`. */
export function settingName(key: string): string {
  const name = key.toLowerCase().replace(/[\s_-]/g, '')
  return Object.keys(SYNONYMS).find((main) => SYNONYMS[main]?.includes(name)) ?? name
}

/** A `CONFIG` error. Its message must show no setting's value: any of them may hold a misplaced password. */
export function configError(message: string): QuernError {
  return new QuernError('CONFIG', message)
}

/** Text without the blanks, byte order mark and quotes that it picks up in files and shells. */
export function tidyConnectionString(text: string): string {
  if (text.length > 65_536) throw configError('A connection string may have at most 65,536 characters.')
  const tidy = unquote(text)
  if (tidy === '') throw configError('The connection string is empty.')
  if (
    /^(?:export +)?\w+ *[= ] *["']?(?:jdbc:)?[a-z][\w+]+:(?:\/\/|:memory:)/i.test(tidy) &&
    !/^\w+ *= *tcp:/i.test(tidy)
  ) {
    throw configError("The connection string has a variable's or a command's name before its URL. Give the URL alone.")
  }
  if (/^\$\{?\w+\}?$|^%\w+%$/.test(tidy)) {
    throw configError("The connection string is a variable's name that nothing has replaced with its value.")
  }
  return tidy
}

/** Text without the blanks and the pair of quotes around it. */
export function unquote(text: string): string {
  const trimmed = text.trim()
  return /^(?:(["'`]).*\1|[“‘].*[”’])$/s.test(trimmed) ? trimmed.slice(1, -1).trim() : trimmed
}

/**
 * Whether a bare value has swallowed the next setting for want of a divider. That would lose a security setting, or
 * put a password where a server's error repeats it.
 */
export function swallowsSetting({ key, value }: Setting): boolean {
  if (settingName(key).endsWith('password') || settingName(key) === 'options') return false
  return /[\s,;&?](?:password|pwd|ssl[\w -]{0,12}|tls|encrypt) *=/i.test(String(value))
}
