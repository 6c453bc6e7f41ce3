import type { Dialect } from '../contract/dialect.js'
import { type ScannedSql, Token } from '../sql/scanned-sql.js'

/** What a statement does, as far as its words tell. */
export interface Traits {
  /** Whether it may change anything. A SELECT that calls a function is taken to be a read. */
  readonly writes: boolean
  /** Whether it is hand-written transaction control. */
  readonly control: boolean
  readonly commits: boolean
  readonly commitsSilently: boolean
}

const READS = new Set(['select', 'with', 'values', 'table', 'show', 'describe', 'explain', 'declare'])
const WRITES = new Set(['insert', 'update', 'delete', 'merge', 'replace', 'into'])
const BATCH_WRITES = new Set(['exec', 'execute', 'create', 'alter', 'drop', 'truncate'])
const CONTROL = new Set(['commit', 'end', 'rollback', 'abort', 'savepoint', 'release'])
const SETS = new Set(['set', 'reset', 'use', 'pragma'])
const AFTER_BEGIN = /^(|tran|transaction|work|deferred|immediate|exclusive|isolation|read|deferrable|distributed)$/

/** Reads a statement's traits off its tokens. */
export function traitsOf(sql: ScannedSql, dialect: Dialect): Traits {
  let first = 0
  while (sql.kind(first) === Token.Open || sql.kind(first) === Token.Semicolon) first++
  const verb = sql.word(first)
  const batches = dialect.lexical.batches === true
  const opens = ['begin', 'start', 'save'].includes(verb) && AFTER_BEGIN.test(sql.word(first + 1))
  // A batch that opens a transaction and goes on to end it needs no help.
  const selfContained = batches && opens && sql.findTopLevel(['commit', 'rollback']) !== -1
  return {
    writes: !READS.has(verb) || holdsWrite(sql, batches),
    control: CONTROL.has(verb) || (opens && !selfContained),
    commits: verb === 'commit' || verb === 'end',
    commitsSilently: dialect.transactions.commitsSilently?.(sql) === true,
  }
}

function holdsWrite(sql: ScannedSql, batches: boolean): boolean {
  for (let index = 0; index < sql.count; index++) {
    const word = sql.word(index)
    if (batches && BATCH_WRITES.has(word)) return true
    if (!WRITES.has(word)) continue
    // Not the functions replace(…) and insert(…), a column of such a name, or the lock FOR [NO KEY] UPDATE.
    const next = sql.kind(index + 1)
    if (next !== Token.Open && next !== Token.Comma && !['for', 'key', 'as'].includes(sql.word(index - 1))) return true
  }
  return false
}

/** Whether a statement does nothing but change a setting of the session. */
export function onlySets(sql: ScannedSql): boolean {
  // A versioned comment opens with an operator and a number.
  let first = 0
  while (first < sql.count && sql.kind(first) !== Token.Word) first++
  return SETS.has(sql.word(first))
}
