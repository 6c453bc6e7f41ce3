import { QuernError } from '@quern/core'
import type { Fragment, RenderContext, ScannedSql, SqlText } from '@quern/core/extend'
import { type Clause, type Clauses, type Condition, conditionsOf } from '../clauses.js'
import { narrowing, writeChain } from './conditions.js'
import { type Marker, type Outline, outlineTemplate } from './markers.js'
import { writeOrdering } from './ordering.js'
import { Output } from './output.js'

type Kind = Clause['kind']

/** The clauses without which a SELECT gives more rows than was asked. */
export const NARROWING: ReadonlySet<Kind> = new Set(['join', 'innerjoin', 'having', 'set', 'intersect'])

/** What stands before the first clause of a kind, and before each later one. */
const LEADS: Readonly<Record<Kind, readonly [string, string]>> = {
  select: ['', ', '],
  join: ['JOIN ', ' JOIN '],
  innerjoin: ['INNER JOIN ', ' INNER JOIN '],
  leftjoin: ['LEFT JOIN ', ' LEFT JOIN '],
  rightjoin: ['RIGHT JOIN ', ' RIGHT JOIN '],
  groupby: ['GROUP BY ', ', '],
  having: ['HAVING ', ' AND '],
  orderby: ['ORDER BY ', ', '],
  set: ['SET ', ', '],
  intersect: ['INTERSECT ', ' INTERSECT '],
}

/** Fills a template's markers. Throws `INVALID_STATEMENT` rather than leave out a clause that narrows it. */
export function renderTemplate(template: SqlText, clauses: Clauses, context: RenderContext): Fragment[] {
  const { text } = template
  const outline = context.scan(text).derive(outlineTemplate)
  const conditions = narrowing(conditionsOf(clauses))
  checkNothingLost(text, outline, clauses, conditions)

  const out = new Output(context)
  let at = 0
  for (const marker of outline.markers) {
    for (const fragment of template.slice(at, marker.start)) out.fragments.push(fragment)
    at = marker.end
    // A comment divides tokens, so whatever replaces it must too.
    const isComment = marker.end > marker.start
    if (isComment && text.charCodeAt(marker.start - 1) > 32) out.text(' ')
    const written = out.fragments.length
    fill(out, marker, outline, clauses, conditions)
    if (isComment && out.fragments.length > written && text.charCodeAt(at) > 32) out.text(' ')
  }
  for (const fragment of template.slice(at)) out.fragments.push(fragment)
  return out.fragments
}

function fill(out: Output, marker: Marker, outline: Outline, clauses: Clauses, conditions: readonly Condition[]): void {
  const { name } = marker
  if (name === 'blank') return
  if (name === 'where' || name === 'and' || name === 'open') {
    // With no keyword, the template's AND would join a LEFT JOIN's ON, and filter nothing.
    if (conditions.length === 0 && marker.continued) out.text('WHERE 1 = 1')
    if (conditions.length === 0) return
    out.text(name === 'where' ? 'WHERE ' : name === 'and' ? ') AND ' : '(')
    if (name !== 'open') writeChain(out, conditions, 'AND')
    return
  }
  if (name === 'paging') {
    const { limit, offset } = clauses
    if (limit === undefined && offset === undefined) return
    const ordered =
      marker.ordered || (outline.names.has('orderby') && clauses.others.some(({ kind }) => kind === 'orderby'))
    out.fragments.push(out.context.dialect.paging.clause({ limit, offset, ordered }))
    return
  }
  const own = clauses.others.filter(({ kind }) => markerFor(kind, outline) === name)
  if (own.length === 0 && marker.continued) out.text('HAVING 1 = 1')
  if (own.length === 0) return
  if (name === 'having' || name === 'orderby') {
    out.text(LEADS[name][0])
    if (name === 'having') writeChain(out, own, 'AND')
    else writeOrdering(out, own)
    return
  }
  own.forEach((clause, index) => {
    out.text(LEADS[clause.kind][index === 0 ? 0 : 1])
    // INTERSECT is applied first, so the rows of a bare UNION would escape it.
    const enclosed = name === 'intersect' && out.context.scan(out.contained(clause.text)).derive(isCompound)
    if (enclosed) out.text('SELECT * FROM (')
    out.clause(clause)
    if (enclosed) out.text(') quern_set')
  })
}

function isCompound(sql: ScannedSql): boolean {
  return sql.findTopLevel(['union', 'except']) !== -1
}

function markerFor(kind: Kind, { names }: Outline): Kind {
  return !names.has(kind) && kind.endsWith('join') ? 'join' : kind
}

function checkNothingLost(sql: string, outline: Outline, clauses: Clauses, conditions: readonly Condition[]): void {
  const { names, writes } = outline
  const lost = (what: string, marker: string): QuernError => {
    const message = `The builder has ${what}, but the template has no /**${marker}**/ for it.${outline.hint}`
    return new QuernError('INVALID_STATEMENT', message, { sql })
  }
  if (conditions.length > 0 && !names.has('where') && !names.has('and')) throw lost('a condition', 'where')
  for (const { kind } of clauses.others) {
    if ((writes || NARROWING.has(kind)) && !names.has(markerFor(kind, outline)))
      throw lost(`a clause of the kind "${kind}"`, kind)
  }
  if (writes && (clauses.limit ?? clauses.offset) !== undefined && !names.has('paging')) {
    throw lost('a limit or an offset', 'paging')
  }
  if (outline.updatesOrDeletes && names.has('where') && conditions.length === 0 && !clauses.allRows) {
    const message = 'The builder has no condition, so this would change every row. If that is meant, call allRows().'
    throw new QuernError('INVALID_STATEMENT', message, { sql })
  }
}
