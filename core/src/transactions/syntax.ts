import type { TransactionOptions } from '../api/call-options.js'
import type { Dialect } from '../contract/dialect.js'
import type { TransactionMode } from '../contract/transactions.js'
import { listNames } from '../errors/nearest.js'
import { QuernError } from '../errors/quern-error.js'

/** The statements that open a transaction or savepoint, end it either way, and tidy up after. */
export interface Bracket {
  readonly begin: readonly string[]
  readonly commit: readonly string[]
  readonly rollback: readonly string[]
  readonly reset: readonly string[]
}

const ISOLATIONS = ['read uncommitted', 'read committed', 'repeatable read', 'serializable', 'snapshot']

/** A transaction's statements. Throws `UNSUPPORTED` for a mode that the database cannot honour. */
export function transactionBracket({ transactions }: Dialect, mode: TransactionMode): Bracket {
  return {
    begin: transactions.begin(mode),
    commit: ['commit'],
    rollback: ['rollback'],
    reset: transactions.reset?.(mode) ?? [],
  }
}

/** A savepoint's statements. */
export function savepointBracket({ transactions }: Dialect, name: string): Bracket {
  const { set, release, rollback } = transactions.savepoint?.(name) ?? {
    set: `savepoint ${name}`,
    release: `release savepoint ${name}`,
    rollback: `rollback to savepoint ${name}`,
  }
  const commit = release === undefined ? [] : [release]
  return { begin: [set], commit, rollback: [rollback, ...commit], reset: [] }
}

/** The mode that the options ask for. A savepoint has its transaction's, and may not ask for another. */
export function modeOf(options: TransactionOptions | undefined, outer: TransactionMode | undefined): TransactionMode {
  const { isolation, readOnly } = options ?? {}
  if (isolation !== undefined && !ISOLATIONS.includes(isolation)) {
    throw new QuernError('UNSUPPORTED', `The isolation levels are ${listNames(ISOLATIONS)}.`)
  }
  if (outer === undefined) return { isolation, readOnly: Boolean(readOnly) }
  if ((isolation ?? outer.isolation) === outer.isolation && (readOnly ?? outer.readOnly) === outer.readOnly)
    return outer
  const message =
    'A nested transaction is a savepoint, so it cannot change "isolation" or "readOnly". Set them on the outer one, or pass { independent: true }.'
  throw new QuernError('UNSUPPORTED', message)
}
