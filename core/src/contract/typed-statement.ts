import type { Params } from '../sql/fragment.js'
import type { Renderable } from './dialect.js'
import type { Mappable } from './row-mapping.js'

/** The key under which a generated statement carries its types. */
export const TYPES: unique symbol = Symbol.for('quern.types')

/** How to read a statement's rows, and what its parameters are. */
export interface StatementTypes<T = unknown, P = Params, First = unknown> {
  /** Stands in for the option `as`. */
  readonly row?: Mappable<T> | undefined
  /** The same for `executeScalar`. */
  readonly first?: Mappable<First> | undefined
  /** Wraps the values whose JavaScript type does not say enough. Absent where there are none. */
  readonly wrap?: ((params: Params) => Params) | undefined
  /** Never set: only the compiler reads it. */
  readonly inferred?: { readonly row: T; readonly params: P; readonly first: First }
}

/** A statement from `quern generate`, with rows of type `T` and parameters of type `P`. */
export interface TypedStatement<T = unknown, P = Params, First = unknown> extends Renderable {
  readonly [TYPES]: StatementTypes<T, P, First>
}

/** What a statement carries, if it is a typed one. */
export function typesOf(statement: unknown): StatementTypes | undefined {
  return typeof statement === 'string' ? undefined : (statement as Partial<TypedStatement> | undefined)?.[TYPES]
}
