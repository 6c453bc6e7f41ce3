import type { StatementOptions } from '../api/call-options.js'
import type { Call } from '../connections/call.js'
import type { Statement } from '../contract/dialect.js'
import type { Mappable } from '../contract/row-mapping.js'
import type { Engine } from '../engine/engine.js'
import { retrace } from '../errors/retrace.js'
import { checkParams, parameterEntries } from '../params/lookup.js'
import { mappingOf } from '../rows/mapping-of.js'
import { RowSink } from '../rows/sinks.js'
import type { Params } from '../sql/fragment.js'
import { SqlText } from '../sql/sql-text.js'

/** Fills in the parts of mapped rows that have statements of their own, on a call's connection. */
export type LoadRelated = (call: Call, rows: readonly unknown[]) => Promise<void>

/** What completes the rows of a statement; `undefined` where the mapping needs nothing more. */
export function relatedLoader(
  engine: Engine,
  as: Mappable | undefined,
  parent: SqlText,
  params: Params | undefined,
  options: StatementOptions | undefined,
): LoadRelated | undefined {
  const { complete } = mappingOf(as)
  if (complete === undefined) return undefined
  const { compiler, readers } = engine
  // Copied now, since the caller may change them while the parents are on their way.
  const given = parameterEntries(checkParams(params) ?? {})
  const inherited = parent.shared.flatMap(parameterEntries)
  return (call, rows) =>
    complete(rows, async (statement, keys, childAs) => {
      const child = compiler.render(statement as Statement)
      const own = new Set(['keys', ...child.shared.flatMap(parameterEntries).map(([name]) => name)])
      const shared = [...child.shared, new Map(inherited.filter(([name]) => !own.has(name)))]
      const text = new SqlText(child.fragments, shared, child.source)
      const command = compiler.bind(text, new Map([...given, ['keys', keys]]), options?.variables)
      try {
        const sink = new RowSink(readers, childAs, Infinity)
        await call.send(command, sink)
        return sink.result()
      } catch (error) {
        throw retrace(error, command.sql)
      }
    })
}
