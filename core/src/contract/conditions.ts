import type { RenderedStatement } from '../sql/fragment.js'
import type { RenderContext } from './dialect.js'

/** The key under which a builder gives a repository its conditions. */
export const CONDITIONS: unique symbol = Symbol.for('quern.conditions')

/** What can serve as a repository's filter. */
export interface Conditions {
  /**
   * Its conditions as one expression, `(a) AND (b)`; no fragments where it has none. `allRows` says that the caller
   * asked for that. Throws `INVALID_STATEMENT` if it also holds a clause that narrows in another way.
   */
  [CONDITIONS](context: RenderContext): RenderedStatement & { readonly allRows: boolean }
}
