import type { Params } from '@quern/core/extend'
import type { Sql } from './by-dialect.js'

/** A caller's SQL, with the values that serve it alone. */
export interface Piece {
  readonly text: Sql
  readonly params?: Params | undefined
}

/** Conditions joined by one word. */
export interface Group {
  readonly join: 'AND' | 'OR'
  readonly items: readonly Condition[]
  /** The `filterBy` key that they came from. */
  readonly key?: string | undefined
}

/** Text that one of the columns must hold. */
export interface Wanted {
  readonly columns: readonly Sql[]
  readonly word: string
  readonly ignoreAccents?: boolean
  readonly atStart?: boolean
}

/** A column set against an end user's values: any number for `in`, none for the null tests, else one. */
export interface Comparison {
  readonly column: Sql
  readonly operator: 'in' | '<' | '<=' | '>' | '>=' | 'is null' | 'is not null'
  readonly values: readonly unknown[]
  /** Whether the values are free text, which databases compare in ways of their own. */
  readonly textual?: boolean
}

/** The opposite of a condition. */
export interface Negation {
  readonly not: Condition
  /** Whether it also holds where that condition is NULL. */
  readonly orUnknown?: boolean
}

/** A condition on rows. */
export type Condition = Piece | Group | Wanted | Comparison | Negation

/** The opposite of a test of one column. A NULL, which passes no test, passes this. */
export function unless(test: Condition, column: Sql): Condition {
  return { join: 'OR', items: [{ not: test }, { column, operator: 'is null', values: [] }] }
}

/** The kinds of join, by their markers. */
export type JoinKind = 'join' | 'innerjoin' | 'leftjoin' | 'rightjoin'

/** A clause that is not a condition, named by its marker. */
export interface Clause extends Piece {
  readonly kind: JoinKind | 'select' | 'groupby' | 'having' | 'orderby' | 'set' | 'intersect'
  /** For an ordering: the other way round from what its text says. */
  readonly reversed?: boolean
}

/** All that has been added to a builder, in call order. */
export interface Clauses {
  readonly where: Condition[]
  readonly orWhere: Condition[]
  readonly others: Clause[]
  readonly shared: Params[]
  limit: number | undefined
  offset: number | undefined
  allRows: boolean
}

/** A builder's conditions, to be ANDed: those of `orWhere` come last, as one group. */
export function conditionsOf({ where, orWhere }: Clauses): readonly Condition[] {
  return orWhere.length === 0 ? where : [...where, { join: 'OR', items: orWhere }]
}

/** The conditions less those of some `filterBy` keys. A group that loses all of its own goes too. */
export function withoutKeys(conditions: readonly Condition[], keys: readonly string[]): Condition[] {
  return conditions.flatMap((condition): Condition[] => {
    if (!('join' in condition) || (condition.items.length === 0 && condition.key === undefined)) return [condition]
    if (condition.key !== undefined) return keys.includes(condition.key) ? [] : [condition]
    const items = withoutKeys(condition.items, keys)
    return items.length === 0 ? [] : [{ join: condition.join, items }]
  })
}
