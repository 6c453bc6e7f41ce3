import type { ReadOptions } from '../api/call-options.js'
import type { ResultReader } from '../api/results.js'
import type { Scope } from '../connections/scope.js'
import type { Statement } from '../contract/dialect.js'
import type { Engine } from '../engine/engine.js'
import { withCall, withReadingCall } from '../engine/with-call.js'
import { inSource } from '../errors/in-source.js'
import { QuernError } from '../errors/quern-error.js'
import type { Compiler } from '../params/compiler.js'
import { resultReader } from '../rows/result-reader.js'
import { SetSink } from '../rows/sinks.js'
import type { Params } from '../sql/fragment.js'
import { splitStatements } from '../sql/split-statements.js'
import type { SqlText } from '../sql/sql-text.js'
import { sendAll } from './send-all.js'

/** `queryMultiple`: each statement is bound on its own, so no connection ever has to accept stacked text. */
export async function queryMultiple(
  engine: Engine,
  scope: Scope,
  statement: Statement,
  params: Params | undefined,
  options: ReadOptions | undefined,
): Promise<ResultReader> {
  const { compiler, dialect } = engine
  const whole = compiler.render(statement)
  const commands = statementsOf(whole, compiler).map((one, index, all) => {
    try {
      return compiler.bind(one, params, options?.variables)
    } catch (error) {
      // A line and column count from the statement's own start.
      if (error instanceof QuernError && all.length > 1) error.message += ` (statement ${index + 1} of ${all.length})`
      throw error
    }
  })
  const hold = commands.some(({ writes }) => writes) ? withCall : withReadingCall
  const { sets } = await hold(engine, scope, options, async (call) => {
    const sink = new SetSink(engine.readers)
    await sendAll(call, dialect, commands, sink)
    return sink.result()
  })
  return resultReader(sets, engine.readers, whole.text)
}

/** Text with no statement in it stays whole, for binding to refuse. */
function statementsOf(whole: SqlText, compiler: Compiler): SqlText[] {
  if (compiler.dialect.lexical.batches) return [whole]
  try {
    const parts = splitStatements(compiler.scan(whole.text))
    if (parts.length === 0) return [whole]
    return parts.map(({ text, offset }) => whole.rewrite(whole.slice(offset, offset + text.length)))
  } catch (error) {
    throw inSource(error, whole.source)
  }
}
