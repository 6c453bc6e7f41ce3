import type { StatementOptions } from '../api/call-options.js'
import { Call } from '../connections/call.js'
import type { Statement } from '../contract/dialect.js'
import type { Route } from '../engine/route.js'
import { QuernError } from '../errors/quern-error.js'
import { retrace } from '../errors/retrace.js'
import type { BoundCommand, Compiler } from '../params/compiler.js'
import { CountingSink } from '../rows/sinks.js'
import type { Params } from '../sql/fragment.js'
import { sendAll } from './send-all.js'

/** `execute`, for one set of parameters or a list of them. */
export async function execute(
  route: Route,
  statement: Statement,
  params: Params | readonly Params[] | undefined,
  options: StatementOptions | undefined,
): Promise<number> {
  let call: Call | undefined
  try {
    const engine = route.engine()
    const scope = route.scope(engine)
    const { compiler } = engine
    const bound = Array.isArray(params)
      ? bindEach(compiler, statement, params, options?.variables)
      : compiler.bind(statement, params, options?.variables)
    if (Array.isArray(bound) && bound.length === 0) return 0
    const sink = new CountingSink()
    call = new Call(engine, scope, options)
    const waiting = call.acquire(Array.isArray(bound) ? undefined : bound)
    if (waiting !== undefined) await waiting
    const running = Array.isArray(bound) ? sendAll(call, engine.dialect, bound, sink) : call.send(bound, sink)
    if (running !== undefined) await running
    return sink.matched
  } catch (error) {
    throw retrace(error)
  } finally {
    call?.end()
  }
}

/** All are bound before any is sent, so that a bad one writes nothing. */
function bindEach(
  compiler: Compiler,
  statement: Statement,
  list: readonly Params[],
  variables: readonly string[] | undefined,
): BoundCommand[] {
  const rendered = typeof statement === 'string' ? statement : compiler.render(statement)
  return Array.from(list, (params, index) => {
    try {
      return compiler.bind(rendered, params, variables)
    } catch (error) {
      if (error instanceof QuernError && error.code.endsWith('_PARAMETER'))
        error.message += ` (at index ${index} of the list)`
      throw error
    }
  })
}
