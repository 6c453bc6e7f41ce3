import type { Mappable } from '../contract/row-mapping.js'

/** What follows a statement in a call. The parameters may be left out only where none is needed. */
export type Arguments<P, Options, Given = P> =
  Record<string, never> extends P ? [params?: Given, options?: Options] : [params: Given, options?: Options]

/** The parameters of a call in which options must follow them. */
export type ParamsOf<P> = Record<string, never> extends P ? P | undefined : P

/** Options whose `as` takes the place of a typed statement's own row. */
export type Overriding<T, Options> = Options & { readonly as: Mappable<T> }
