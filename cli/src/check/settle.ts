import { type DataType, listNames, matchKey, type ParameterFacts, type StatementFacts } from '@quern/core/extend'
import type { Annotation } from './annotations.js'
import type { Finding, Place } from './findings.js'
import { mergeTypes, type Opinion } from './merge.js'

/** What one database said of each statement of a text. */
export interface Answer {
  readonly database: string
  readonly statements: readonly StatementFacts[]
}

/** A column, by the word of every database and any comment. */
export interface Column {
  readonly name: string
  readonly type: DataType | null
  readonly nullable: boolean
  /** Whether a comment has given its type. */
  readonly annotated: boolean
}

/** The same for a parameter. */
export type Parameter = Omit<ParameterFacts, 'columnType'>

/** What holds for a statement on every database. */
export interface Settled {
  readonly parameters: readonly Parameter[]
  /** Absent for a text of several statements. */
  readonly columns: readonly Column[] | undefined
}

/** Puts the databases' answers and the comments together. Where they disagree, that is a finding. */
export function settle(
  answers: readonly Answer[],
  annotations: readonly Annotation[],
  place: Place,
  findings: Finding[],
): Settled {
  const unused = new Set(annotations)
  const annotationOf = (of: Annotation['of'], name: string): Annotation | undefined => {
    const own = annotations.filter((one) => one.of === of)
    const exact = own.filter((one) => one.name === name)
    const found = exact.length > 0 ? exact : own.filter((one) => matchKey(one.name) === matchKey(name))
    for (const one of found) unused.delete(one)
    return found[0]
  }
  const typeOf = (of: Annotation['of'], name: string, opinions: readonly Opinion[]): DataType | null => {
    const stated = annotationOf(of, name)?.type
    const type = stated === undefined ? mergeTypes(opinions) : stated
    if (type !== undefined) return type
    const each = opinions.map((one) => `${one.type.kind} on ${one.database}`).join(' and ')
    const message = `The ${of === 'param' ? 'parameter' : of} "${name}" is ${each}. Cast it, or add "-- @${of} ${name} TYPE".`
    findings.push({ ...place, severity: 'error', message })
    return null
  }

  const uses = answers.flatMap(({ database, statements }) =>
    statements.flatMap(({ parameters }) => parameters.map((facts) => ({ database, ...facts }))),
  )
  const parameters = [...new Set(uses.map(({ name }) => name))].map((name): Parameter => {
    const own = uses.filter((use) => use.name === name)
    const nullable = annotationOf('param', name)?.nullable ?? own.every((use) => use.nullable)
    return { ...(own[0] as ParameterFacts), type: typeOf('param', name, opinionsOf(own)), nullable }
  })

  const lists = answers.map(({ statements }) => statements.flatMap(({ columns }) => columns))
  const [first = []] = lists
  const keyOf = (list: typeof first): string => JSON.stringify(list.map(({ name }) => matchKey(name)))
  if (lists.length > 1 && lists.some((list) => keyOf(list) !== keyOf(first))) {
    const each = lists.map(
      (list, at) => `${answers[at]?.database} gives ${listNames(list.map(({ name }) => name)) || 'none'}`,
    )
    const message = `The columns differ: ${each.join('; ')}. List them, and give each expression an alias.`
    findings.push({ ...place, severity: 'error', message })
    return { parameters, columns: undefined }
  }
  const columns = first.map((_, at): Column => {
    const own = lists.map((list, index) => ({
      ...(list[at] as (typeof first)[number]),
      database: answers[index]?.database,
    }))
    // Where one database has folded a name, another may have kept it as it was written.
    const { name } = own.find((one) => one.name !== one.name.toLowerCase()) ?? (own[0] as (typeof own)[number])
    const annotation = annotationOf('column', name)
    let type = typeOf('column', name, own.filter((one) => one.type !== null) as Opinion[])
    // A database that gives an expression no type does not round it to another's scale either.
    const scale = annotation?.type === undefined ? type?.scale : undefined
    const loose = own.find((one) => scale !== undefined && one.type === null && (one.scale ?? Infinity) > scale)
    if (loose !== undefined) {
      const message = `The column "${name}" may have more than ${scale} digits after the point on ${loose.database}. Write round(…, ${scale}) for the same value on every database.`
      findings.push({ ...place, severity: 'warning', message })
      type = { kind: 'decimal' }
    }
    const nullable = annotation?.nullable ?? own.every((one) => one.nullable)
    return { name, type, nullable, annotated: annotation?.type !== undefined }
  })
  for (const { of, name, place: own } of unused) {
    const names = listNames((of === 'param' ? parameters : columns).map((one) => one.name)) || 'none'
    findings.push({ ...own, severity: 'error', message: `There is no ${of} "${name}". The statement has ${names}.` })
  }
  return { parameters, columns: answers.every(({ statements }) => statements.length === 1) ? columns : undefined }
}

/** A column's own type is the best word on a parameter, and text, which a database falls back on, the worst. */
function opinionsOf(uses: readonly (ParameterFacts & { readonly database: string })[]): Opinion[] {
  const beside = uses.flatMap(({ database, columnType: type }) => (type ? [{ database, type, declared: true }] : []))
  if (beside.length > 0) return beside
  const told = uses.flatMap(({ database, type }) => (type ? [{ database, type, declared: false }] : []))
  const firm = told.filter(({ type }) => type.kind !== 'text')
  return firm.length > 0 && mergeTypes(firm) !== undefined ? firm : (firm.length > 0 ? firm : told).slice(0, 1)
}
