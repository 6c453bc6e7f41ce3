import { type Params, QuernError, type Statement } from '@quern/core'
import type { Renderable, TYPES, TypedStatement } from '@quern/core/extend'
import {
  CONDITIONS,
  type Conditions,
  checkParams,
  describeValue,
  parameterEntries,
  type RenderContext,
  type RenderedStatement,
  wholeNumber,
} from '@quern/core/extend'
import { isSql, type Sql } from './by-dialect.js'
import { type Clause, type Clauses, type Condition, conditionsOf, type Piece, withoutKeys } from './clauses.js'
import { type FilterKeys, filterConditions } from './input/filters.js'
import { type SearchOptions, searchConditions } from './input/search.js'
import { type SortKeys, sortClauses } from './input/sort.js'
import { renderFilter } from './render/render-filter.js'
import { Template } from './template.js'

/**
 * Collects clauses for the markers of SQL templates. It is mutable and chainable, and knows no dialect. The
 * parameters given with a clause belong to that clause alone.
 *
 * @example
 * const builder = new SqlBuilder().where('genre_id in @genres', { genres }).orderBy('name')
 * // With its where and orderby markers, a template becomes:
 * // select * from track WHERE (genre_id in (?, ?)) ORDER BY name
 */
export class SqlBuilder implements Conditions {
  #clauses: Clauses = {
    where: [],
    orWhere: [],
    others: [],
    shared: [],
    limit: undefined,
    offset: undefined,
    allRows: false,
  }

  /** A template that keeps a typed statement's types. The call needs the parameters that are not given here. */
  addTemplate<T, P extends Params, First, Given extends keyof P = never>(
    sql: TypedStatement<T, P, First>,
    params?: Pick<P, Given>,
  ): Template & Partial<TypedStatement<T, Omit<P, Given>, First>>
  /** A statement whose markers this builder fills when it is run, so clauses may still be added. */
  addTemplate(sql: string | (Renderable & { readonly [TYPES]?: never }), params?: Params): Template
  addTemplate(sql: Statement, params?: Params): Template {
    return new Template(this.#clauses, sql, snapshot(params))
  }

  /** A builder with the same clauses, which then goes its own way. */
  clone(): SqlBuilder {
    const copy = new SqlBuilder()
    const { where, orWhere, others, shared } = this.#clauses
    copy.#clauses = {
      ...this.#clauses,
      where: [...where],
      orWhere: [...orWhere],
      others: [...others],
      shared: [...shared],
    }
    return copy
  }

  /** A copy less the conditions of these `filterBy` keys, as the counts of a facet need. */
  without(...keys: readonly string[]): SqlBuilder {
    const copy = this.clone()
    copy.#clauses = { ...copy.#clauses, where: withoutKeys(copy.#clauses.where, keys) }
    return copy
  }

  /** Adds to the select list. Marker: `select`. */
  select(sql: Sql, params?: Params): this {
    return this.#add('select', sql, params)
  }

  /** Adds a JOIN. Marker: `join`, which also takes the other joins that have no marker of their own. */
  join(sql: Sql, params?: Params): this {
    return this.#add('join', sql, params)
  }

  /** Adds an INNER JOIN. Marker: `innerjoin`. */
  innerJoin(sql: Sql, params?: Params): this {
    return this.#add('innerjoin', sql, params)
  }

  /** Adds a LEFT JOIN. Marker: `leftjoin`. */
  leftJoin(sql: Sql, params?: Params): this {
    return this.#add('leftjoin', sql, params)
  }

  /** Adds a RIGHT JOIN. Marker: `rightjoin`. */
  rightJoin(sql: Sql, params?: Params): this {
    return this.#add('rightjoin', sql, params)
  }

  /** Adds a condition, bracketed and ANDed with the rest. Marker: `where`, or `and` after the template's own WHERE. */
  where(sql: Sql, params?: Params): this {
    this.#clauses.where.push(fragment(sql, params))
    return this
  }

  /** Adds the condition only if `condition` is truthy. */
  whereIf(condition: unknown, sql: Sql, params?: Params): this {
    return condition ? this.where(sql, params) : this
  }

  /** Adds to the one group of alternatives, which is ANDed with the rest whatever the call order. */
  orWhere(sql: Sql, params?: Params): this {
    this.#clauses.orWhere.push(fragment(sql, params))
    return this
  }

  /** Adds the conditions that `fill` adds, ORed in one group. With none, nothing matches. */
  whereAny(fill: (group: SqlBuilder) => unknown): this {
    return this.#group('OR', fill)
  }

  /** Adds the conditions that `fill` adds, ANDed in one group: for use inside `whereAny`. */
  whereAll(fill: (group: SqlBuilder) => unknown): this {
    return this.#group('AND', fill)
  }

  /** Requires each word of an end user's text to occur in one of the columns, ignoring case. Blank text adds nothing. */
  search(columns: Sql | readonly Sql[], text: string | null | undefined, options?: SearchOptions): this {
    const list = (Array.isArray(columns) ? columns : [columns]).map((column) => fragment(column, undefined).text)
    if (list.length === 0) throw new QuernError('INVALID_STATEMENT', 'search() needs at least one column.')
    return this.#all(searchConditions(list, text, options))
  }

  /** Adds an end user's `genre=1&price[lte]=5`, from an object or `URLSearchParams`. Blank values add nothing. */
  filterBy(input: object | null | undefined, allowed: FilterKeys): this {
    return this.#all(filterConditions(input, allowed))
  }

  /** Adds to GROUP BY. Marker: `groupby`. */
  groupBy(sql: Sql, params?: Params): this {
    return this.#add('groupby', sql, params)
  }

  /** Adds a condition on groups. Marker: `having`. */
  having(sql: Sql, params?: Params): this {
    return this.#add('having', sql, params)
  }

  /** Adds to ORDER BY. For an end user's choice, use `sortBy`. Marker: `orderby`. */
  orderBy(sql: Sql, params?: Params): this {
    return this.#add('orderby', sql, params)
  }

  /** Orders by an end user's `'-price,name'`, through a map of key to SQL. An unknown key throws `INVALID_INPUT`. */
  sortBy(input: string | readonly string[] | null | undefined, allowed: SortKeys): this {
    this.#clauses.others.push(...sortClauses(input, allowed))
    return this
  }

  /** Adds an assignment of an UPDATE. Marker: `set`. */
  set(sql: Sql, params?: Params): this {
    return this.#add('set', sql, params)
  }

  /** Adds an INTERSECT with another SELECT. Marker: `intersect`. */
  intersect(sql: Sql, params?: Params): this {
    return this.#add('intersect', sql, params)
  }

  /** Keeps at most this many rows. Marker: `paging`. */
  limit(count: number | string): this {
    this.#clauses.limit = wholeNumber(count, 'limit', 0)
    return this
  }

  /** Skips this many rows. Marker: `paging`. */
  offset(count: number | string): this {
    this.#clauses.offset = wholeNumber(count, 'offset', 0)
    return this
  }

  /** Adds values for the whole statement. A name that the call or the template also gives must have the same value. */
  addParameters(params: Params): this {
    const copy = snapshot(params)
    if (copy !== undefined) this.#clauses.shared.push(copy)
    return this
  }

  /** Says that an UPDATE or DELETE with no condition is meant. */
  allRows(): this {
    this.#clauses.allRows = true
    return this
  }

  [CONDITIONS](context: RenderContext): RenderedStatement & { readonly allRows: boolean } {
    return renderFilter(this.#clauses, context)
  }

  #add(kind: Clause['kind'], sql: Sql, params: Params | undefined): this {
    const { text, params: own } = fragment(sql, params)
    this.#clauses.others.push({ kind, text, params: own })
    return this
  }

  #all(items: readonly Condition[]): this {
    if (items.length > 0) this.#clauses.where.push({ join: 'AND', items })
    return this
  }

  #group(join: 'AND' | 'OR', fill: (group: SqlBuilder) => unknown): this {
    const group = new SqlBuilder()
    const before = this.#clauses.where.length + this.#clauses.orWhere.length
    const late = fill(group) instanceof Promise
    const { others, limit, offset, shared } = group.#clauses
    const strayed = this.#clauses.where.length + this.#clauses.orWhere.length !== before
    if (late || strayed || others.length > 0 || limit !== undefined || offset !== undefined) {
      const message =
        'The callback of whereAny() or whereAll() adds conditions only, at once, to the builder that it is given.'
      throw new QuernError('INVALID_STATEMENT', message)
    }
    const condition: Condition = { join, items: [...conditionsOf(group.#clauses)] }
    this.#clauses.where.push(condition)
    this.#clauses.shared.push(...shared)
    return this
  }
}

function fragment(sql: unknown, params: Params | undefined): Piece {
  if (isSql(sql)) return { text: sql, params: snapshot(params) }
  throw new QuernError('INVALID_STATEMENT', `A clause is SQL text, not ${describeValue(sql)}.`)
}

/** A copy, so that a loop that reuses one object binds each of its values. */
function snapshot(params: Params | undefined): Params | undefined {
  const given = checkParams(params)
  if (given === undefined) return undefined
  return Object.getPrototypeOf(given) === Object.prototype ? { ...given } : new Map(parameterEntries(given))
}
