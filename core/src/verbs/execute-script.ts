import type { CancelOptions } from '../api/call-options.js'
import { leftOpen } from '../connections/call.js'
import type { Scope } from '../connections/scope.js'
import type { Dialect, Statement } from '../contract/dialect.js'
import type { Engine } from '../engine/engine.js'
import { withCall } from '../engine/with-call.js'
import { inSource } from '../errors/in-source.js'
import { QuernError } from '../errors/quern-error.js'
import type { BoundCommand } from '../params/compiler.js'
import { splitScript } from '../params/split-script.js'
import { onlySets, traitsOf } from '../params/traits.js'
import { CountingSink } from '../rows/sinks.js'
import { positionOf, scan } from '../sql/scan.js'
import type { ScriptStatement } from '../sql/split-statements.js'
import { saveSettings } from './save-settings.js'

interface ScriptCommand extends BoundCommand {
  /** Whether it does nothing but change a setting. */
  readonly sets: boolean
}

/**
 * `executeScript`: each statement in turn, on one connection. It opens no transaction of its own. What it sets ends
 * with it, unless setting is all that it does, or its caller has pinned the connection.
 */
export async function executeScript(
  engine: Engine,
  scope: Scope,
  script: Statement,
  options: CancelOptions | undefined,
): Promise<void> {
  const { dialect } = engine
  const { text: whole, source } = engine.compiler.render(script)
  const text = whole.replace(/^\uFEFF/, '')
  const at = (error: unknown, offset?: number): unknown => {
    if (offset === undefined || !(error instanceof QuernError)) return inSource(error, source)
    error.message += ` (at ${positionOf(text, offset).split(',')[0]} of ${source ?? 'the script'})`
    return error
  }

  let statements: readonly ScriptStatement[]
  try {
    statements = splitScript(text, dialect)
  } catch (error) {
    throw at(error)
  }
  if (statements.length === 0) return
  await withCall(engine, scope, options, async (call) => {
    call.managesTransaction = true
    const commands = statements.map((statement) => commandOf(statement, dialect))
    const sink = new CountingSink()
    let index = 0
    let restore: (() => Promise<void>) | undefined
    try {
      // What may not run in a transaction is refused before any of the script has run.
      for (; index < commands.length && scope.transactional; index++) call.admit(commands[index] as ScriptCommand)
      index = 0
      if (!scope.keepsSettings && !commands.every(({ sets }) => sets))
        restore = await saveSettings(
          call,
          commands.map(({ sql }) => sql),
        )
      for (; index < commands.length; index++) {
        const running = call.send(commands[index] as ScriptCommand, sink)
        if (running !== undefined) await running
      }
      if (!scope.pinned && call.connection.inTransaction) throw leftOpen('The script')
    } catch (error) {
      throw at(error, statements[index]?.offset)
    } finally {
      await restore?.()
    }
  })
}

function commandOf({ text, data }: ScriptStatement, dialect: Dialect): ScriptCommand {
  const scanned = scan(text, dialect.lexical)
  const traits = traitsOf(scanned, dialect)
  // A batch may go on to do anything, which only its driver can tell.
  const sets = !dialect.lexical.batches && onlySets(scanned)
  return { sql: scanned.text, values: [], mode: 'plain', writes: traits.writes, traits, data, sets }
}
