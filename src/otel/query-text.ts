import { type LexicalRules, type ScannedSql, scan, Token } from '@quern/core/extend'

/** Past this, a statement is a script or a long list, which is not worth reading on every run. */
const LONGEST_READ = 65_536
const LONGEST_TEXT = 4096
/** The conventions' limit. */
const LONGEST_SUMMARY = 255
const VERBS = new Set(['select', 'insert', 'update', 'delete', 'merge', 'load'])
const BEFORE_TARGET = new Set(['from', 'join', 'into', 'update', 'table', 'call', 'exec'])
/** After these a verb starts no statement, as in FOR UPDATE. */
const BEFORE_CLAUSE = new Set(['for', 'do', 'key', 'on', 'then'])
const NOT_TARGETS = new Set(['if', 'set', 'only', 'lateral'])

/** What a span may say of a statement. */
export interface QueryText {
  /** With `?` for each string and number, and no comments: any of them may hold a user's data. */
  readonly text?: string
  /** Its verbs and tables, such as `SELECT orders customers`. */
  readonly summary?: string
}

/** Says nothing of SQL that it cannot read, since the values in that could not be found. */
export function queryText(sql: string, rules: LexicalRules): QueryText {
  if (sql.length > LONGEST_READ) return {}
  try {
    const scanned = scan(sql, rules)
    return { text: withoutValues(scanned), summary: summarise(scanned) || undefined }
  } catch {
    return {}
  }
}

function withoutValues(sql: ScannedSql): string {
  let text = ''
  for (let index = 0; index < sql.count && text.length < LONGEST_TEXT; index++) {
    const joined = index === 0 || sql.start(index) === sql.end(index - 1)
    const isNumber = sql.kind(index) === Token.Number && !(joined && sql.slice(index - 1) === '$')
    text += (joined ? '' : ' ') + (isNumber || sql.kind(index) === Token.String ? '?' : sql.slice(index))
  }
  return text.slice(0, LONGEST_TEXT)
}

function summarise(sql: ScannedSql): string {
  let summary = ''
  const add = (part: string): void => {
    if (summary.length + part.length < LONGEST_SUMMARY) summary += summary === '' ? part : ` ${part}`
  }
  for (let index = 0; index < sql.count; index++) {
    const word = sql.word(index)
    if (VERBS.has(word) && BEFORE_CLAUSE.has(sql.word(index - 1))) continue
    if (VERBS.has(word) || (index === 0 && word !== '' && word !== 'with')) add(word.toUpperCase())
    if (!BEFORE_TARGET.has(word) || !isName(sql, index + 1) || NOT_TARGETS.has(sql.word(index + 1))) continue
    // The schema is left out, or each tenant's statement would have a name of its own.
    let last = index + 1
    while (sql.kind(last + 1) === Token.Dot && isName(sql, last + 2)) last += 2
    add(sql.name(last))
  }
  return summary
}

function isName(sql: ScannedSql, index: number): boolean {
  return sql.kind(index) === Token.Word || sql.kind(index) === Token.Quoted
}
