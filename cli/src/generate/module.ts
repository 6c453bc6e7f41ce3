import type { Naming } from '@quern/core/extend'
import type { Checked } from '../check/check.js'
import type { Finding } from '../check/findings.js'
import type { Version } from '../check/unit.js'
import { camelCase, indented, key } from '../code/text.js'
import { statementLines } from './statement.js'

interface Folder extends Map<string, Folder | Checked> {}

const HELPERS = {
  Bindable: 'type Bindable = string | number | bigint | boolean | Date | Uint8Array | Wrapped | null',
  List: 'type List<T> = readonly T[] | ReadonlySet<T>',
}

/** The lines of the module that exports `sql`. Two files that would have one name in it are a finding. */
export function moduleLines(results: readonly Checked[], naming: Naming | undefined, findings: Finding[]): string[] {
  const root: Folder = new Map()
  for (const result of results) {
    const names = (result.unit.name as string).split('/').map((part) => camelCase(part) || part)
    if (add(root, names, result)) continue
    const place = ([...result.unit.versions.values()][0] as Version).placeOf(0)
    const message = `Another file or folder has the name that sql.${names.join('.')} needs. Rename one.`
    findings.push({ ...place, severity: 'error', message })
  }
  const linesOf = (folder: Folder): string[] =>
    [...folder]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .flatMap(([name, entry]) =>
        entry instanceof Map
          ? [`${key(name)}: {`, ...indented(linesOf(entry)), '},']
          : statementLines(name, entry as Checked, naming, findings),
      )
  const body = indented(linesOf(root))
  // An unused import or type would fail a project that has `noUnusedLocals`. Comments and SQL do not count.
  const uses = (pattern: RegExp): boolean =>
    body.some((line) => pattern.test(line) && !/^\s*(\/?\*|\w+: `|source: ')/.test(line))
  const [bindable, list] = [uses(/[ <[]Bindable\b/), uses(/: List</)]
  const imports = [uses(/: column\./) && 'column', 'typedSql', bindable && 'type Wrapped'].filter(Boolean)
  const helpers = [...(bindable ? [HELPERS.Bindable] : []), ...(list ? [HELPERS.List] : [])]
  return [
    `import { ${imports.join(', ')} } from 'quern'`,
    ...(helpers.length > 0 ? ['', ...helpers] : []),
    '',
    'export const sql = {',
    ...body,
    '}',
  ]
}

function add(folder: Folder, [name = '', ...rest]: readonly string[], result: Checked): boolean {
  const taken = folder.get(name)
  if (rest.length === 0) {
    if (taken === undefined) folder.set(name, result)
    return taken === undefined
  }
  const inner = taken ?? new Map()
  folder.set(name, inner)
  return inner instanceof Map && add(inner, rest, result)
}
