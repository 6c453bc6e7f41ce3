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

const MOST_TRIES = 100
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
 * Under a server's default of repeatable read, each race that is lost fails too, with nothing written.
 */
async function upsert(runner: Runner, row: Upsert): Promise<ReturnedRow> {
  // In a transaction a failure has doomed it, and is what the caller needs to hear.
  const alone = !runner.inTransaction
  let clashed = false
  for (let tries = 1; ; tries++) {
    try {
      return await upsertOnConflict(runner, row, WORDING)
    } catch (error) {
      const code = error instanceof QuernError ? error.code : undefined
      const again = code === 'UNIQUE_VIOLATION' ? !clashed : code === 'SERIALIZATION_FAILURE' && tries < MOST_TRIES
      if (!alone || !again) throw error
      clashed ||= code === 'UNIQUE_VIOLATION'
    }
  }
}
