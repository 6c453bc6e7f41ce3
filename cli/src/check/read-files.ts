import { readFileSync, statSync } from 'node:fs'
import { basename, posix, resolve, sep } from 'node:path'
import { MAX_SQL_LENGTH } from '@quern/core/extend'
import { QuernError } from 'quern'
import { decodeSql } from '../../../builder/src/files/decode-sql.js'
import { findFiles } from '../../../builder/src/files/find-files.js'
import { UsageError } from '../command.js'
import { type Finding, offsetNamedIn } from './findings.js'
import { unitsInCode } from './read-code.js'
import { hasMarker, type Unit } from './unit.js'

const SQL = /\.sql$/i
const SQL_OR_CODE = /\.(sql|[cm]?[jt]sx?)$/i
const DIALECT = /^(.*[^/])\.(postgres|mysql|sqlite|mssql)$/is

/** The files that some globs match. */
export interface Matched {
  readonly paths: readonly string[]
  /** The deepest folder that holds the fixed part of every glob. */
  readonly root: string
}

/** Finds `.sql` files, and with `code` source files too. A glob that matches none is a wrong call. */
export async function matchFiles(globs: readonly string[], cwd: string, code: boolean): Promise<Matched> {
  if (globs.length === 0) throw new UsageError("Name the files, as in 'sql/**/*.sql'.")
  const extension = code ? SQL_OR_CODE : SQL
  const paths = new Map<string, string>()
  let root: string[] | undefined
  for (const given of globs) {
    const glob = given.replaceAll(sep, '/')
    const found = await filesOf(glob, cwd, extension)
    if (found.length === 0) {
      throw new UsageError(`No ${code ? '.sql, .ts or .js' : '.sql'} file matches ${JSON.stringify(given)} in ${cwd}.`)
    }
    for (const { path } of found) paths.set(resolve(cwd, path), path)
    const { path, name } = found[0] as { path: string; name: string }
    const own = resolve(cwd, path).split(sep).slice(0, -name.split('/').length)
    const differs = root?.findIndex((part, at) => part !== own[at]) ?? -1
    root = differs === -1 ? (root ?? own) : own.slice(0, differs)
  }
  return { paths: [...paths.values()].sort(), root: root?.join(sep) || sep }
}

async function filesOf(glob: string, cwd: string, extension: RegExp): Promise<{ path: string; name: string }[]> {
  const stat = statSync(resolve(cwd, glob), { throwIfNoEntry: false })
  if (stat?.isFile()) return extension.test(glob) ? [{ path: posix.normalize(glob), name: basename(glob) }] : []
  try {
    const found = await findFiles(stat?.isDirectory() ? posix.join(glob, '**/*') : glob, cwd, extension)
    return found.filter(({ path }) => !/\.d\.[cm]?ts$/.test(path))
  } catch (error) {
    if (error instanceof QuernError) return []
    throw new UsageError(`Cannot read ${JSON.stringify(glob)}: ${(error as Error).message}`)
  }
}

/** The statements in the files. A file that cannot be read is a finding, and hides no other. */
export async function readUnits({ paths, root }: Matched, cwd: string, findings: Finding[]): Promise<Unit[]> {
  const named = new Map<string, Unit>()
  const units: Unit[] = []
  for (const file of paths) {
    const path = resolve(cwd, file)
    const text = readText(path, file, findings)
    if (text === undefined) continue
    if (!SQL.test(file)) {
      units.push(...(await unitsInCode(file, text, findings)))
      continue
    }
    const stem = path.slice(root.length).replaceAll(sep, '/').replace(/^\//, '').replace(SQL, '').normalize()
    const [, name = stem, dialect = 'default'] = DIALECT.exec(stem) ?? []
    const unit = named.get(name) ?? { name, versions: new Map() }
    named.set(name, unit)
    if (unit.versions.has(dialect.toLowerCase())) {
      findings.push({ file, text, offset: 0, severity: 'error', message: `Another file is "${stem}" too. Rename one.` })
    }
    const placeOf = (offset: number) => ({ file, text, offset })
    unit.versions.set(dialect.toLowerCase(), { sql: text, isTemplate: hasMarker(text), placeOf })
  }
  return [...named.values(), ...units]
}

function readText(path: string, file: string, findings: Finding[]): string | undefined {
  let bytes = Buffer.alloc(0)
  try {
    if (statSync(path).size > MAX_SQL_LENGTH) throw new Error(`It has more than ${MAX_SQL_LENGTH} bytes.`)
    bytes = readFileSync(path)
    return decodeSql(bytes, file)
  } catch (error) {
    const { message } = error as Error
    const text = bytes.toString('utf8').replace(/^\uFEFF/, '')
    findings.push({ file, text, offset: offsetNamedIn(message, text) ?? 0, severity: 'error', message })
    return undefined
  }
}
