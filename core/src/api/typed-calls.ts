import type { Renderable } from '../contract/dialect.js'
import type { TYPES } from '../contract/typed-statement.js'

// Each verb has one signature and no overloads, so that a wrapper of it can still leave its types to be inferred.

/**
 * Any statement, whose rows are `T` unless `as` says otherwise. In a union of two type variables each is inferred
 * weakly: `as` then wins `T`, and `Own` still fits the statement.
 */
export type StatementOf<T, P, Given, Own, Part extends string = 'row'> =
  | string
  | (Renderable & {
      readonly [TYPES]?: { readonly inferred?: Record<Part, T | Own> & { readonly params: P } & Needs<P, Given> }
    })

interface Impossible {
  readonly [TYPES]: never
}

/** The parameters `P`. The second part is always `never`, and only notes in `Given` that there were some. */
export type ParamsOf<P, Given> = NoInfer<P> | (Given extends Impossible ? Given : never)

/** Makes a statement that has parameters fit no call that gives none. */
type Needs<P, Given> =
  Record<string, never> extends P
    ? unknown
    : 0 extends 1 & Given
      ? unknown
      : undefined extends Given
        ? { readonly 'its parameters': P }
        : unknown
