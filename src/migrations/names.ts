import { SYNTAXES } from '../dialect-names.js'

/** The file that Prisma and others keep in a folder named for the migration. */
const IN_FOLDER = /\/(?:migration|up)$/i
const UNDO = /[./](?:down|DOWN|Down)$|\.rollback$|(?:^|\/)(?:U\d[\d._]*(?:__[^/]*)?|\d+\.undo(?:\.[^/]*)?)$/
const PAIRED_UNDO = /(?<=[-_])down$/
const FLYWAY_VERSION = /(?:^|\/)V(\d+(?:[._]\d+)*)(?:__[^/]*)?$/
const REPEATABLE = /(?:^|\/)R__[^/]*$/
const FLYWAY_OTHER = /(?:^|\/)(?:B\d[\d._]*__|(?:before|after)[A-Z]\w*$|createSchema$)/

/** What a file's name says. */
export interface FileName {
  /** The migration that it is a version of. */
  readonly name: string
  /** The dialect that it is for; empty for all. */
  readonly dialect: string
}

/** Reads a file's name. `undefined` for another tool's undo step. `own` is the database's dialect, which may be a plugin. */
export function readName(file: string, own: string): FileName | undefined {
  let name = file
  let dialect = ''
  // The dialect may stand before `.up` or after it.
  for (let suffix = suffixOf(name); ; suffix = suffixOf(name)) {
    if (dialect === '' && (suffix === own || Object.hasOwn(SYNTAXES, suffix))) dialect = suffix
    else if (suffix !== 'up') break
    name = name.slice(0, -suffix.length - 1)
  }
  return UNDO.test(name) ? undefined : { name: name.replace(IN_FOLDER, ''), dialect }
}

/** Whether it is the `-down` of an `-up`. By itself, such a name may as well be `003_scale_down`. */
export function isPairedUndo(name: string, names: ReadonlyMap<string, unknown>): boolean {
  return PAIRED_UNDO.test(name) && names.has(name.replace(PAIRED_UNDO, 'up'))
}

/** Whether it is one of Flyway's that run last, and again whenever they change. */
export function isRepeatable(name: string): boolean {
  return REPEATABLE.test(name)
}

/** The first of Flyway's callbacks and baselines, if these names are a folder of Flyway's. */
export function findFlywayOther(names: readonly string[]): string | undefined {
  return names.some((name) => FLYWAY_VERSION.test(name)) ? names.find((name) => FLYWAY_OTHER.test(name)) : undefined
}

/** The first name that is meant for one dialect's version of another, but has a synonym of that dialect as its suffix. */
export function findSynonym(names: readonly string[]): FileName | undefined {
  const stemOf = (name: string): string => name.slice(0, name.lastIndexOf('.'))
  for (const name of names) {
    const suffix = suffixOf(name)
    const [dialect] = Object.entries(SYNTAXES).find(([, { schemes }]) => schemes.includes(suffix)) ?? []
    if (dialect === undefined) continue
    const stem = stemOf(name)
    if (names.some((other) => other === stem || (other !== name && stemOf(other) === stem))) return { name, dialect }
  }
  return undefined
}

/** The order of migrations: by name, with digits compared as numbers, whatever the locale. */
export function compareNames(a: string, b: string): number {
  if (isRepeatable(a) !== isRepeatable(b)) return isRepeatable(a) ? 1 : -1
  // By its name alone, V1_1__b would come before V1__a.
  const [first, second] = [a, b].map((name) => FLYWAY_VERSION.exec(name)?.[1]?.replaceAll('_', '.'))
  const byVersion = first === undefined || second === undefined ? 0 : compareRuns(first, second)
  return byVersion || compareRuns(a, b) || compare(a, b)
}

function compareRuns(a: string, b: string): number {
  const [first = [], second = []] = [a, b].map((name) => name.match(/\d+|\D/g) ?? [])
  for (const [index, run] of first.entries()) {
    const other = second[index]
    if (other === undefined) break
    const order = /\d/.test(run) && /\d/.test(other) ? compare(BigInt(run), BigInt(other)) : compare(run, other)
    if (order !== 0) return order
  }
  return first.length - second.length
}

function compare<T>(a: T, b: T): number {
  return a < b ? -1 : a > b ? 1 : 0
}

function suffixOf(name: string): string {
  return /\.([^./]+)$/.exec(name)?.[1]?.toLowerCase() ?? ''
}
