/** Values for `@name` parameters: a plain object, a class instance or a `Map`. */
export type Params = object

/** The key under which a template or a loaded file gives core its text. */
export const STATEMENT: unique symbol = Symbol.for('quern.statement')

/** A run of SQL text. Its `params` serve this run alone, and come before the statement's. */
export interface Fragment {
  readonly text: string
  readonly params?: Params | undefined
}

/** A statement's text for one dialect. */
export interface RenderedStatement {
  readonly fragments: readonly Fragment[]
  /** Values for the whole statement. Two that disagree on a name, the call's included, are an error. */
  readonly shared: readonly Params[]
  /** Where the text came from, such as a file's path, for error messages. */
  readonly source?: string | undefined
}
