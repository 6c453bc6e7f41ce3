import { type Params, QuernError, type Statement } from '@quern/core'
import {
  describeValue,
  inSource,
  type Renderable,
  type RenderContext,
  type RenderedStatement,
  SqlText,
  STATEMENT,
  TYPES,
  typesOf,
  withNullOrder,
} from '@quern/core/extend'
import type { Clauses } from './clauses.js'
import { renderTemplate } from './render/render-template.js'

/** A statement from `SqlBuilder.addTemplate`. Its markers are filled each time that it is run. */
export class Template implements Renderable {
  readonly #clauses: Clauses
  readonly #statement: Statement
  readonly #params: Params | undefined

  constructor(clauses: Clauses, statement: Statement, params: Params | undefined) {
    if (typeof statement !== 'string' && typeof statement?.[STATEMENT] !== 'function') {
      throw new QuernError(
        'INVALID_STATEMENT',
        `A template is SQL text or a loaded file, not ${describeValue(statement)}.`,
      )
    }
    this.#clauses = clauses
    this.#statement = statement
    const types = typesOf(statement)
    this.#params = params === undefined || types?.wrap === undefined ? params : types.wrap(params)
    if (types !== undefined) Object.assign(this, { [TYPES]: types })
  }

  [STATEMENT](context: RenderContext): RenderedStatement {
    const statement = this.#statement
    const inner = typeof statement === 'string' ? undefined : statement[STATEMENT](context)
    const text = new SqlText(inner?.fragments ?? [{ text: statement as string }])
    const shared = inner === undefined ? this.#clauses.shared.slice() : this.#clauses.shared.concat(inner.shared)
    if (this.#params !== undefined) shared.push(this.#params)
    try {
      return withNullOrder(new SqlText(renderTemplate(text, this.#clauses, context), shared, inner?.source), context)
    } catch (error) {
      throw inSource(error, inner?.source)
    }
  }
}
