import type { Statement } from '@quern/core'
import { describeValue, listNames, STATEMENT } from '@quern/core/extend'
import { checkName, wrongDefinition } from '../definition-error.js'
import type { Field } from '../shapes/fields.js'
import { SHAPE, type Shape, type ShapeDefinition } from '../shapes/shape.js'

/** The key under which a relation shows its part to this package. */
export const RELATION: unique symbol = Symbol.for('quern.relation')

/** One shape in a graph. */
export interface Part {
  readonly shape: ShapeDefinition
  readonly many: boolean
  /** The names that its first column may have. */
  readonly start: readonly string[]
  readonly children: readonly (readonly [property: string, part: Part])[]
  /** Set where it is not cut from its parent's row. */
  readonly own?: OwnStatement | undefined
}

/** Where a part's rows come from, and how they find their parents. */
export interface OwnStatement {
  readonly query: Statement
  readonly by: readonly string[]
  /** The parent's properties; by default its key. */
  readonly key: readonly string[] | undefined
}

/** What `many` and `one` give: a property of type `T`. */
export interface Relation<T = unknown> {
  /** `value` only carries the type. */
  readonly [RELATION]: Part & { readonly value?: [T] }
}

/** The options of `many` and `one`. */
export interface RelationOptions {
  /** A joined part's first column in the select list. By default its first key column. */
  readonly on?: string | undefined
  /** The part's own statement, which runs once for all the parents at hand, with their keys in `@keys`. */
  readonly query?: Statement | undefined
  /** The column of `query`'s result, or the columns, that hold the parent's `key`. */
  readonly by?: string | readonly string[] | undefined
  /** The parent's property, or properties, that `@keys` lists. By default its key. */
  readonly key?: string | readonly string[] | undefined
}

/** Relations by property. */
export type Relations = Readonly<Record<string, Relation>>

/** Checks what was given to `nest`, `many` or `one`. */
export function partOf(verb: string, given: Shape, relations: Relations | undefined, options?: RelationOptions): Part {
  const shape = given?.[SHAPE]
  if (shape === undefined) throw wrongDefinition(`${verb}() takes a shape or an entity, not ${describeValue(given)}.`)
  if (typeof (relations ?? {}) !== 'object' || RELATION in (relations ?? {})) {
    throw wrongDefinition(`${verb}() takes its relations by property, such as { tracks: many(Track) }.`)
  }
  const children = Object.entries(relations ?? {}).map(([property, relation]) => {
    const label = `${shape.label}.${property}`
    if (relation?.[RELATION] === undefined) {
      throw wrongDefinition(`${label} must be many() or one(), not ${describeValue(relation)}. Options come third.`)
    }
    if (property in Object.prototype || shape.fields.some((field) => field.property === property)) {
      throw wrongDefinition(`${label} is taken, so it cannot also be a relation.`)
    }
    return [property, relation[RELATION]] as const
  })
  const own = ownStatement(verb, options)
  const key = shape.fields.find((field) => field.key)
  const startsRow = own !== undefined || (verb === 'nest' && children.length > 0)
  if (key === undefined && !(startsRow && children.every(([, child]) => child.own !== undefined))) {
    const first = shape.fields[0]?.property
    throw wrongDefinition(
      `${verb}() tells rows apart by their key, and the shape that starts with "${first}" has no key().`,
    )
  }
  const on = options?.on === undefined ? undefined : [checkName(options.on, `The "on" of ${verb}()`)]
  const start = on ?? (key === undefined ? [] : [key.name ?? key.property, key.property])
  return { shape, many: verb !== 'one', start, children, own }
}

/** The parent's fields whose values a part's own statement is given. */
export function keyFields(parent: ShapeDefinition, { key, by }: OwnStatement, label: string): Field[] {
  const fields =
    key?.map((property) => {
      const field = parent.fields.find((other) => other.property === property)
      if (field?.type.comparable) return field
      const usable = parent.fields.filter(({ type }) => type.comparable).map((other) => other.property)
      throw wrongDefinition(`The "key" of ${label} is "${property}". Its parent's can be ${listNames(usable)}.`)
    }) ?? parent.fields.filter((field) => field.key)
  if (fields.length === by.length) return fields
  const properties = listNames(fields.map(({ property }) => property))
  throw wrongDefinition(
    `The "by" of ${label} needs one column for each property of its "key", which has ${properties}.`,
  )
}

function ownStatement(verb: string, options: RelationOptions | undefined): OwnStatement | undefined {
  const { query, by, key } = options ?? {}
  if (query === undefined && by === undefined && key === undefined) return undefined
  if (by === undefined || (typeof query !== 'string' && typeof query?.[STATEMENT] !== 'function')) {
    throw wrongDefinition(
      `${verb}() takes a statement and its column together: { query: 'select * from track where album_id in @keys', by: 'album_id' }.`,
    )
  }
  const names = (given: string | readonly string[], option: string): string[] =>
    (Array.isArray(given) && given.length > 0 ? given : [given]).map((name) =>
      checkName(name, `The "${option}" of ${verb}()`),
    )
  return { query, by: names(by, 'by'), key: key === undefined ? undefined : names(key, 'key') }
}
