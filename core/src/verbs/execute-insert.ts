import type { InsertOptions } from '../api/call-options.js'
import type { Scope } from '../connections/scope.js'
import type { Runner, Statement } from '../contract/dialect.js'
import type { KeyedInsert } from '../contract/writes.js'
import type { Engine } from '../engine/engine.js'
import { QuernError } from '../errors/quern-error.js'
import { checkParams } from '../params/lookup.js'
import { mapRows } from '../rows/readers.js'
import type { Params } from '../sql/fragment.js'
import { type ScannedSql, Token } from '../sql/scanned-sql.js'
import { lastToken } from '../sql/select-outline.js'
import { SqlText } from '../sql/sql-text.js'
import { toColumnName } from '../values/names.js'
import { onlyKey, severalRows } from '../writes/insert-key.js'
import { withRunner } from './runner.js'

const MODIFIERS = new Set([
  'or',
  'abort',
  'fail',
  'ignore',
  'replace',
  'rollback',
  'low_priority',
  'high_priority',
  'delayed',
])

interface InsertOutline {
  /** The first token of the table's name, and the one after its last. */
  readonly first: number
  readonly afterTable: number
  readonly source: 'values' | 'select'
  readonly hasReturning: boolean
}

/** `executeInsert`: finds the parts of the INSERT, and leaves getting its key to the dialect. */
export async function executeInsert<T>(
  engine: Engine,
  scope: Scope,
  statement: Statement,
  params: Params | undefined,
  options: InsertOptions<T> | undefined,
): Promise<T | null> {
  const { compiler, dialect } = engine
  const key = options?.key ?? 'id'
  if (typeof key !== 'string' || key === '') throw new QuernError('CONFIG', 'The option "key" takes a column name.')
  const rendered = compiler.render(statement)
  // Bound once here, so that bad parameters are refused before a connection is taken.
  compiler.bind(typeof statement === 'string' ? statement : rendered, params, options?.variables)
  const scanned = compiler.scan(rendered.text)
  const given = checkParams(params)
  const shared = given === undefined ? rendered.shared : [given, ...rendered.shared]
  const text = new SqlText(rendered.slice(0, scanned.end(lastToken(scanned))), shared, rendered.source)

  const { first, afterTable, source, hasReturning } = scanned.derive(outlineInsert)
  let table = scanned.slice(first, afterTable - 1)
  if (table.includes('@')) {
    const name = text.rewrite(text.slice(scanned.start(first), scanned.end(afterTable - 1)))
    table = compiler.bind(name, undefined, options?.variables).sql
  }
  const insert: KeyedInsert = { statement: text, scanned, table, afterTable, key: toColumnName(key, engine.naming) }
  const run = (runner: Runner): Promise<unknown> =>
    hasReturning ? onlyKey(runner, text, insert.key) : dialect.insertKey(runner, insert)

  // A SELECT may turn out to give several rows, which must then not stay.
  const value = await withRunner(engine, scope, options, (runner) =>
    source === 'select' ? runner.atomically(() => run(runner)) : run(runner),
  )
  if (value === null || options?.as === undefined) return value as T | null
  const set = { columns: [{ index: 0, name: key, type: '', json: false }], rows: [[value]] }
  return mapRows(set, options.as, undefined)[0] as T
}

function outlineInsert(sql: ScannedSql): InsertOutline {
  const verb = sql.findTopLevel(['insert', 'replace'])
  if (verb === -1 || (verb > 0 && sql.word(0) === 'update') || sql.kind(verb + 1) === Token.Open) {
    throw new QuernError('INVALID_STATEMENT', 'executeInsert takes an INSERT statement.', { sql: sql.text })
  }
  let first = verb + 1
  while (MODIFIERS.has(sql.word(first))) first++
  if (sql.word(first) === 'into') first++
  let afterTable = first + 1
  while (sql.kind(afterTable) === Token.Dot) afterTable += sql.kind(afterTable + 1) === Token.Dot ? 1 : 2

  const hasReturning = sql.findTopLevel(['returning'], afterTable) !== -1
  const source = sql.findTopLevel(['values', 'value', 'set', 'select', 'on'], afterTable)
  if (!['values', 'value', 'set'].includes(sql.word(source)))
    return { first, afterTable, source: 'select', hasReturning }
  const row = sql.word(source + 1) === 'row' ? source + 2 : source + 1
  if (sql.kind(row) === Token.Open && sql.kind(sql.partner(row) + 1) === Token.Comma) throw severalRows(sql.text)
  return { first, afterTable, source: 'values', hasReturning }
}
