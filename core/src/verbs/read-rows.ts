import type { ReadOptions } from '../api/call-options.js'
import { Call } from '../connections/call.js'
import type { Scope } from '../connections/scope.js'
import type { Statement } from '../contract/dialect.js'
import type { Mappable } from '../contract/row-mapping.js'
import type { Engine } from '../engine/engine.js'
import type { Route } from '../engine/route.js'
import { withCall, withReadingCall } from '../engine/with-call.js'
import { retrace } from '../errors/retrace.js'
import type { BoundCommand } from '../params/compiler.js'
import { mappingOf } from '../rows/mapping-of.js'
import type { Pick } from '../rows/picks.js'
import { RowSink } from '../rows/sinks.js'
import type { Params } from '../sql/fragment.js'
import { relatedLoader } from './related.js'

/** `query` and its kin. This is the hot path: one async function, which awaits only what is really pending. */
export async function readRows<T>(
  route: Route,
  statement: Statement,
  params: Params | undefined,
  options: ReadOptions | undefined,
  as: Mappable | undefined,
  pick: Pick,
): Promise<T> {
  let command: BoundCommand | undefined
  try {
    const engine = route.engine()
    const scope = route.scope(engine)
    const mapping = as === undefined ? undefined : mappingOf(as)
    if (mapping?.complete !== undefined) {
      return (await readWithRelated(engine, scope, statement, params, options, as, pick)) as T
    }
    command = engine.compiler.bind(statement, params, options?.variables)
    const wanted = mapping?.wholeResult ? Infinity : pick.wanted
    if (options?.replica && !command.writes) {
      const read = command
      const rows = await withReadingCall(engine, scope, options, (call) => fetchRows(engine, call, read, as, wanted))
      return pick.from(rows.result()) as T
    }
    const sink = new RowSink(engine.readers, as, wanted)
    const call = new Call(engine, scope, options)
    try {
      const waiting = call.acquire(command)
      if (waiting !== undefined) await waiting
      const running = call.send(command, sink)
      if (running !== undefined) await running
    } finally {
      call.end()
    }
    return pick.from(sink.result()) as T
  } catch (error) {
    throw retrace(error, command?.sql)
  }
}

/** The same for a mapping with statements of its own, which are run only for the rows that are picked. */
async function readWithRelated(
  engine: Engine,
  scope: Scope,
  statement: Statement,
  params: Params | undefined,
  options: ReadOptions | undefined,
  as: Mappable | undefined,
  pick: Pick,
): Promise<unknown> {
  const text = engine.compiler.render(statement)
  const command = engine.compiler.bind(text, params, options?.variables)
  const loadRelated = relatedLoader(engine, as, text, params, options)
  try {
    return await (command.writes ? withCall : withReadingCall)(engine, scope, options, async (call) => {
      const rows = (await fetchRows(engine, call, command, as, Infinity)).result()
      const picked = pick.from(rows)
      await loadRelated?.(call, rows.slice(0, pick.wanted))
      return picked
    })
  } catch (error) {
    throw retrace(error, command.sql)
  }
}

/** Runs a command on a call's connection, and gives the sink that holds its rows. */
export async function fetchRows(
  engine: Engine,
  call: Call,
  command: BoundCommand,
  as: Mappable | undefined,
  wanted: number,
): Promise<RowSink> {
  const sink = new RowSink(engine.readers, as, wanted)
  await call.send(command, sink)
  return sink
}
