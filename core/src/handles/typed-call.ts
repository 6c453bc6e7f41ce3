import type { MapOptions } from '../api/call-options.js'
import type { Statement } from '../contract/dialect.js'
import { typesOf } from '../contract/typed-statement.js'
import type { Params } from '../sql/fragment.js'

/** A call's parameters as its statement wants them. Anything that is no set of parameters is left to be refused. */
export function paramsFor<P extends Params | undefined>(statement: Statement, params: P): P {
  const wrap = typesOf(statement)?.wrap
  if (wrap === undefined) return params
  const each = (one: unknown): unknown =>
    typeof one === 'object' && one !== null && !Array.isArray(one) && !(one instanceof Promise) ? wrap(one) : one
  return (Array.isArray(params) ? params.map(each) : each(params)) as P
}

/** A call's options, with the statement's own shape unless they have `as`. */
export function optionsFor<O extends MapOptions<unknown> | undefined>(statement: Statement, options: O): O {
  const as = typesOf(statement)?.row
  return as === undefined || options?.as !== undefined ? options : { ...options, as }
}
