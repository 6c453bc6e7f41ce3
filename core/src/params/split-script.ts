import type { Dialect } from '../contract/dialect.js'
import { QuernError } from '../errors/quern-error.js'
import { checkSqlLength, positionOf, scan } from '../sql/scan.js'
import type { ScriptStatement } from '../sql/split-statements.js'
import { splitStatements } from '../sql/split-statements.js'

/** A script's statements, by its dialect's rules. It has no byte-order mark. */
export function splitScript(text: string, dialect: Dialect): readonly ScriptStatement[] {
  checkSqlLength(text)
  const nul = text.indexOf('\0')
  if (nul !== -1) {
    const message = `The script has a NUL character at ${positionOf(text, nul)}. If its file is UTF-16, read it with loadSql.`
    throw new QuernError('INVALID_STATEMENT', message)
  }
  return dialect.splitScript?.(text) ?? splitStatements(scan(text, dialect.lexical))
}
