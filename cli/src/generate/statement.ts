import { type Naming, toPropertyName } from '@quern/core/extend'
import type { Checked } from '../check/check.js'
import type { Finding } from '../check/findings.js'
import type { Column, Parameter } from '../check/settle.js'
import type { Version } from '../check/unit.js'
import { docComment, indented, key, literal, template } from '../code/text.js'
import { columnCall, typeText } from '../code/types.js'

/** A run of line comments, or one block comment that is no hint, versioned comment or marker. */
const LEADING_COMMENT =
  /^\s*(?:((?:[^\S\n]*--(?:[^\S\n].*)?\n)+)|\/\*(?![!+]|M!|\*\s*\w+\s*\*\*\/)((?:(?!\/\*|\*\/)[\s\S])*)\*\/)/

/** The lines of one statement's member of the module. */
export function statementLines(
  name: string,
  { unit, settled }: Checked,
  naming: Naming | undefined,
  findings: Finding[],
): string[] {
  const versions = [...unit.versions].sort(([a], [b]) => (a < b ? -1 : 1))
  const main = unit.versions.get('default') ?? (versions[0]?.[1] as Version)
  const warn = (message: string, about = ''): void => {
    const offset = Math.max(0, about === '' ? 0 : main.sql.lastIndexOf(about))
    findings.push({ ...main.placeOf(offset), severity: 'warning', message })
  }
  if (settled === undefined) warn('It could not be described, so it has no types. Give its rows with "as".')

  let columns = settled?.columns?.map((column) => ({ ...column, property: toPropertyName(column.name, naming) }))
  const repeated = columns?.find(({ property }, at, all) => all.findIndex((one) => one.property === property) < at)
  if (repeated !== undefined) {
    warn(`Two columns are named "${repeated.property}", so its rows need "as", with split() or nest().`)
    columns = undefined
  }
  for (const { name: column } of columns?.filter(({ type, annotated }) => type === null && !annotated) ?? []) {
    const written = /^\S+$/.test(column) ? column : `"${column}"`
    warn(
      `No database can tell the type of "${column}". Add a comment such as: -- @column ${written} int not null`,
      column,
    )
  }

  const parameters = settled?.parameters ?? []
  const wrapped = parameters.filter(({ type, list }) => !list && (type?.kind === 'json' || type?.kind === 'decimal'))
  const given = parameters.map((parameter) => `${key(parameter.name)}: ${parameterType(parameter)}`)
  const members = columns?.map((column) => `${key(column.property)}: ${columnType(column)}`)
  const types = [
    block('', members ?? [], ',') ?? [settled === undefined ? 'Record<string, unknown>,' : 'unknown,'],
    block('', given, ',') ?? [settled === undefined ? 'object,' : 'Record<string, never>,'],
    [columns?.[0] === undefined ? 'unknown' : columnType(columns[0])],
  ]
  const texts = versions.map(([dialect, version]) => `${dialect}: ${template(split(version).sql)},`)
  const calls = columns?.map(({ property, type, nullable }) => {
    return `${key(property)}: ${type === null ? 'null' : columnCall(type) + (nullable ? '.nullable()' : '')},`
  })
  const definition = [
    `source: ${literal(`${unit.name}.sql`)},`,
    ...(versions.length === 1 && unit.versions.has('default')
      ? [`sql: ${template(split(main).sql)},`]
      : (block('sql: ', texts, ',') ?? [])),
    ...(block('columns: ', calls ?? [], ',') ?? []),
    ...(block(
      'parameters: ',
      wrapped.map((one) => `${key(one.name)}: '${one.type?.kind}',`),
      ',',
    ) ?? []),
  ]
  return [
    ...docComment(split(main).doc),
    `${key(name)}: typedSql<`,
    ...indented(types.flat()),
    '>({',
    ...indented(definition),
    '}),',
  ]
}

/** `undefined` for no members. */
function block(before: string, members: readonly string[], after: string): string[] | undefined {
  return members.length === 0 ? undefined : [`${before}{`, ...indented(members), `}${after}`]
}

function split({ sql }: Version): { doc: string; sql: string } {
  const [whole = '', lines, inner = ''] = LEADING_COMMENT.exec(sql) ?? []
  const doc = lines?.replace(/^[^\S\n]*--[^\S\n]?/gm, '') ?? inner.replace(/^[^\S\n]*\*[^\S\n]?/gm, '')
  return { doc: doc.replace(/^\s*@(param|column)\b.*$/gm, ''), sql: sql.slice(whole.length).trim() }
}

function columnType({ type, nullable }: Column): string {
  return type === null ? 'unknown' : typeText(type, nullable)
}

function parameterType({ type, list, width, literal: inline, nullable }: Parameter): string {
  if (inline && type === null) return 'number | bigint | boolean'
  if (!list) return type === null ? 'Bindable' : typeText(type, nullable, true)
  let item = type === null ? 'Bindable' : typeText(type.of ?? type, false, true)
  if (width !== undefined) item = `readonly [${Array(width).fill('Bindable').join(', ')}]`
  return `List<${item}>${nullable ? ' | null' : ''}`
}
