import type { CancelOptions } from '../api/call-options.js'
import { leftOpen } from '../connections/call.js'
import type { Scope } from '../connections/scope.js'
import type { Dialect, Statement } from '../contract/dialect.js'
import type { Engine } from '../engine/engine.js'
import { withCall } from '../engine/with-call.js'
import { inSource } from '../errors/in-source.js'
import { QuernError } from '../errors/quern-error.js'
import type { BoundCommand } from '../params/compiler.js'
import { traitsOf } from '../params/traits.js'
import { CountingSink } from '../rows/sinks.js'
import { checkSqlLength, positionOf, scan } from '../sql/scan.js'
import type { ScriptStatement } from '../sql/split-statements.js'
import { splitStatements } from '../sql/split-statements.js'

/** `executeScript`: each statement in turn, on one connection. It opens no transaction of its own. */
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
    statements = split(text, dialect)
  } catch (error) {
    throw at(error)
  }
  if (statements.length === 0) return
  await withCall(engine, scope, options, async (call) => {
    call.managesTransaction = true
    const commands = statements.map((statement) => commandOf(statement.text, dialect))
    const sink = new CountingSink()
    let index = 0
    try {
      // What may not run in a transaction is refused before any of the script has run.
      for (; index < commands.length && scope.transactional; index++) call.admit(commands[index] as BoundCommand)
      for (index = 0; index < commands.length; index++) {
        const running = call.send(commands[index] as BoundCommand, sink)
        if (running !== undefined) await running
      }
    } catch (error) {
      throw at(error, statements[index]?.offset)
    }
    if (!scope.pinned && call.connection.inTransaction) throw at(leftOpen('The script'))
  })
}

function split(text: string, dialect: Dialect): readonly ScriptStatement[] {
  checkSqlLength(text)
  const nul = text.indexOf('\0')
  if (nul !== -1) {
    const message = `The script has a NUL character at ${positionOf(text, nul)}. If its file is UTF-16, read it with loadSql.`
    throw new QuernError('INVALID_STATEMENT', message)
  }
  return dialect.splitScript?.(text) ?? splitStatements(scan(text, dialect.lexical))
}

function commandOf(text: string, dialect: Dialect): BoundCommand {
  const scanned = scan(text, dialect.lexical)
  const traits = traitsOf(scanned, dialect)
  return { sql: scanned.text, values: [], mode: 'plain', writes: traits.writes, traits }
}
