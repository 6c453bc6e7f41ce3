import { type ScannedSql, Token } from './scanned-sql.js'

/** One statement of a script. */
export interface ScriptStatement {
  readonly text: string
  /** Where it starts in the script. */
  readonly offset: number
  /** Lines of data that follow it in the script, for the driver to send with it. */
  readonly data?: string | undefined
}

const ROUTINES = new Set(['trigger', 'function', 'procedure', 'event'])
const OTHER_OBJECTS = new Set(['table', 'view', 'index', 'as'])
const LOOP_ENDS = new Set(['if', 'loop', 'while', 'repeat', 'for'])
/** Room for `create or replace definer = 'a'@'b' aggregate function`. */
const LONGEST_HEAD = 12

/** Divides text at each `;` outside brackets and BEGIN … END bodies. Empty statements and outer comments are dropped. */
export function splitStatements(sql: ScannedSql): ScriptStatement[] {
  const statements: ScriptStatement[] = []
  for (let first = 0; first < sql.count; first++) {
    if (sql.kind(first) === Token.Semicolon) continue
    const end = endOfStatement(sql, first)
    statements.push({ text: sql.slice(first, end - 1), offset: sql.start(first) })
    first = end
  }
  return statements
}

/** The index of the `;` that ends the statement starting at a token, or the count of tokens. */
export function endOfStatement(sql: ScannedSql, first: number): number {
  const hasBody = mayHaveBody(sql, first)
  const depth = sql.depth(first)
  const blocks: ('begin' | 'case')[] = []
  for (let index = first; index < sql.count; index++) {
    if (sql.depth(index) > depth) continue
    if (sql.kind(index) === Token.Semicolon && blocks.length === 0) return index
    if (hasBody) followBlocks(sql, index, blocks)
  }
  return sql.count
}

function followBlocks(sql: ScannedSql, index: number, blocks: ('begin' | 'case')[]): void {
  const word = sql.word(index)
  if (word === 'case' && sql.word(index - 1) !== 'end') blocks.push('case')
  else if (word === 'begin' && sql.kind(index + 1) === Token.Word && sql.word(index + 1) !== 'on') blocks.push('begin')
  else if (word === 'end') {
    // A column may be called `end`, but never starts a statement.
    const startsStatement = sql.kind(index - 1) === Token.Semicolon || ['begin', 'atomic'].includes(sql.word(index - 1))
    if (startsStatement ? !LOOP_ENDS.has(sql.word(index + 1)) : blocks.at(-1) === 'case') blocks.pop()
  }
}

function mayHaveBody(sql: ScannedSql, first: number): boolean {
  const verb = sql.word(first)
  if (verb === 'begin') return sql.word(first + 1) === 'not'
  if (verb !== 'create' && verb !== 'alter') return false
  for (let index = first + 1; index < first + LONGEST_HEAD && sql.kind(index) !== Token.Semicolon; index++) {
    const word = sql.word(index)
    if (ROUTINES.has(word)) return true
    if (OTHER_OBJECTS.has(word)) return false
  }
  return false
}
