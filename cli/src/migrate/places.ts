import { readFileSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import { listNames, unquote } from '@quern/core/extend'
import { column, connect, type TenantTarget } from 'quern'
import type { Host, Settings } from '../command.js'
import { UsageError } from '../command.js'
import { labelOf, urlsOf } from '../databases.js'
import { globMatcher } from '../glob-matcher.js'

const LARGEST_LIST = 16 * 1024 * 1024

/** One database or schema to migrate. */
export interface Place {
  readonly target: TenantTarget
  readonly label: string
}

/** Every place that a call names. */
export async function placesOf(settings: Settings, host: Host): Promise<Place[]> {
  const file = settings.text('tenants')
  const urls = new Set(file === undefined ? urlsOf(settings, host) : [...settings.list('db'), ...readUrls(file, host)])
  if (urls.size === 0) throw new UsageError('Name a database, with --db, --tenants or the variable DATABASE_URL.')
  const patterns = settings.list('schemas')
  const places: Place[] = []
  for (const url of urls) {
    const label = labelOf(url)
    if (patterns.length === 0) places.push({ target: url, label })
    else
      for (const schema of await schemasOf(url, patterns))
        places.push({ target: { target: url, schema }, label: `${label} ${schema}` })
  }
  return places
}

async function schemasOf(url: string, patterns: readonly string[]): Promise<string[]> {
  await using db = connect(url)
  const sql = db.dialect.migrations?.schemas
  if (sql === undefined) throw new UsageError(`${labelOf(url)} has no schemas. List its tenants' files with --tenants.`)
  const all = await db.query(sql, {}, { as: column.text() }).catch((error: Error) => {
    throw new UsageError(`${labelOf(url)}: ${error.message}`)
  })
  const matching = all.filter((name) => patterns.some((pattern) => globMatcher(pattern)(name))).sort()
  if (matching.length === 0) throw new UsageError(`No schema of ${labelOf(url)} matches ${listNames(patterns)}.`)
  return matching
}

/** One URL a line. Blank lines and those that start with # are passed over. */
function readUrls(file: string, { cwd }: Host): string[] {
  let bytes: Buffer
  try {
    if (statSync(resolve(cwd, file)).size > LARGEST_LIST) throw new Error(`it has more than ${LARGEST_LIST} bytes`)
    bytes = readFileSync(resolve(cwd, file))
  } catch (error) {
    throw new UsageError(`The list of tenants cannot be read: ${(error as Error).message}`)
  }
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8'
  const urls = new TextDecoder(encoding)
    .decode(bytes)
    .split(/\r\n?|\n/)
    .flatMap((line, index) => {
      const url = unquote(line)
      if (url === '' || url.startsWith('#')) return []
      try {
        if (url.includes('\uFFFD')) throw new Error('It is not UTF-8. Save the file as that.')
        // Only its settings are read: nothing connects until it is used.
        void connect(url).close()
        return [url]
      } catch (error) {
        throw new UsageError(`${file}:${index + 1}: ${(error as Error).message}`)
      }
    })
  if (urls.length === 0) throw new UsageError(`${file} lists no database.`)
  return urls
}
