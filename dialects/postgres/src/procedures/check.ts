import type { Command } from '@quern/core/extend'
import { quote } from '../sql/quote.js'
import type { Routine } from './catalogue.js'

/** A command that runs only if its check can be planned. Otherwise its `extra` is `CHECK_FAILED`. */
export interface CheckedCommand extends Command {
  readonly check?: { readonly sql: string; readonly values: readonly unknown[] } | undefined
}

/** What a command gives when its check has failed, and nothing has run. */
export const CHECK_FAILED: unique symbol = Symbol('check failed')

/**
 * Fails unless the name still stands for this routine alone. A routine gets a new OID with any change to its
 * signature. The planner works the division out, so the check is never run: a statement run ahead of a CALL would
 * keep the procedure from committing.
 */
export function sameRoutine({ oid, schema, name }: Routine, qualified: boolean): CheckedCommand['check'] {
  return {
    sql: 'select 1 / cast(cast($1::pg_catalog.regproc as pg_catalog.oid) = $2 as integer)',
    values: [qualified ? `${quote(schema)}.${quote(name)}` : quote(name), oid],
  }
}
