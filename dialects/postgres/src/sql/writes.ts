import {
  type InsertWording,
  insertValues,
  QuernError,
  type ReturnedRow,
  type Runner,
  type Upsert,
  upsertOnConflict,
  type WriteSyntax,
} from '@quern/core/extend'

const WORDING: InsertWording = { overriding: 'overriding system value' }

/** PostgreSQL's INSERT, with RETURNING and ON CONFLICT. */
export const writes: WriteSyntax = {
  insert: (runner, insert) => insertValues(runner, insert, WORDING),
  returnsRows: () => true,
  upsert,
  lock: { table: '', end: ' for update' },
  nullsSortLast: true,
}

/**
 * ON CONFLICT settles a race only on the index that it names. When two callers insert the same new row at once, the
 * loser can fail on another unique index instead. The winner has committed by then, so a second try finds its row.
 */
async function upsert(runner: Runner, row: Upsert): Promise<ReturnedRow> {
  try {
    return await upsertOnConflict(runner, row, WORDING)
  } catch (clash) {
    if (!hasCode(clash, 'UNIQUE_VIOLATION')) throw clash
    return await upsertOnConflict(runner, row, WORDING).catch((error: unknown) => {
      // In a transaction the clash has doomed it, and is what the caller needs to hear.
      throw hasCode(error, 'TRANSACTION_ABORTED') ? clash : error
    })
  }
}

function hasCode(error: unknown, code: QuernError['code']): boolean {
  return error instanceof QuernError && error.code === code
}
