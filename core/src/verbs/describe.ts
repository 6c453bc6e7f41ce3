import type { StatementOptions } from '../api/call-options.js'
import type { Description, StatementFacts } from '../api/description.js'
import type { Scope } from '../connections/scope.js'
import type { DataType, SchemaCache } from '../contract/describing.js'
import type { Dialect, Statement } from '../contract/dialect.js'
import type { BoundValue, SqlKind } from '../contract/values.js'
import type { Engine } from '../engine/engine.js'
import { inSource } from '../errors/in-source.js'
import { QuernError } from '../errors/quern-error.js'
import { retrace } from '../errors/retrace.js'
import type { BoundCommand } from '../params/compiler.js'
import { checkParams, findValues } from '../params/lookup.js'
import type { Plan } from '../params/plan.js'
import type { Slot } from '../params/slots.js'
import { StatementWriter } from '../params/statement-writer.js'
import type { Params } from '../sql/fragment.js'
import type { SqlText } from '../sql/sql-text.js'
import { withRunner } from './runner.js'

const BEFORE_TABLE = /^(from|join|into|update|table|apply)$/

/** Asks the database about a statement. `known` keeps what the catalogue said, for the caller to share. */
export async function describe(
  engine: Engine,
  scope: Scope,
  statement: Statement,
  params: Params | undefined,
  options: StatementOptions | undefined,
  known: Map<string, unknown> = new Map(),
): Promise<StatementFacts> {
  const { dialect, compiler } = engine
  const load = dialect.describing?.bind(dialect)
  if (load === undefined) {
    throw new QuernError('UNSUPPORTED', `The dialect ${dialect.name} cannot describe a statement.`)
  }
  const { plan, command, labels } = draft(engine, compiler.render(statement), params, options)
  const recall: SchemaCache = async <T>(key: string, make: () => Promise<T>): Promise<T> => {
    if (!known.has(key)) known.set(key, await make())
    return known.get(key) as T
  }
  // Even for a module that is loaded, `import` takes longer than a small statement does.
  const [describing, { inspect }] = await recall('modules', () =>
    Promise.all([load(), import('../describe/inspect.js')]),
  )
  return await withRunner(engine, scope, options, async (runner) => {
    const prepared = await describing.prepare(runner, command, recall)
    return await inspect(
      { sql: plan.sql, slots: plan.slots, labels, writes: plan.traits.writes, prepared },
      {
        foldsNames: describing.foldsNames === true,
        scan: (text) => compiler.scan(text),
        table: (path) => recall(JSON.stringify(path), () => describing.table(runner, path, recall)),
      },
    )
  })
}

/** The facts that `describe` shows. */
export function descriptionOf({ parameters, columns }: StatementFacts): Description {
  const kindOf = (type: DataType | null): SqlKind | null => (type?.kind === 'varchar' ? 'text' : (type?.kind ?? null))
  return {
    parameters: parameters.map(({ name, list, type }) => ({ name, list, type: kindOf(type) })),
    columns: columns.map(({ name, type, nullable }) => ({ name, type: kindOf(type), nullable })),
  }
}

/** Writes the statement as it would be sent, with stand-ins for the values that are not given. */
function draft(
  { dialect, compiler, naming }: Engine,
  text: SqlText,
  params: Params | undefined,
  options: StatementOptions | undefined,
): { plan: Plan; command: BoundCommand; labels: (string | undefined)[] } {
  try {
    const plan = compiler.plan(text.text, options?.variables)
    const checked = checkParams(params)
    const hasValues = checked !== undefined || text.shared.length > 0 || text.fragments.some((part) => part.params)
    const lists = new Map<string, unknown>()
    const given = plan.slots.map((slot) => {
      try {
        if (hasValues) return findValues([slot], text, checked, naming)[0]
      } catch (error) {
        if ((error as QuernError).code !== 'MISSING_PARAMETER') throw error
      }
      return standIn(slot, plan, lists)
    })
    // A null test says nothing of a parameter's type, whatever cast it is sent with.
    for (const { kind, position } of plan.slots) if (kind === 'test') given[position] = null
    const labels: (string | undefined)[] = []
    const encode = (value: BoundValue, label: string): unknown => {
      labels.push(value === null || Array.isArray(value) ? undefined : label)
      return dialect.parameters.encode(value, label)
    }
    const noting: Dialect = { ...dialect, parameters: { ...dialect.parameters, encode } }
    const writer = new StatementWriter(plan, given, noting, naming)
    const sql = writer.write()
    const { values, types } = writer
    return { plan, labels, command: { sql, values, types, mode: 'once', writes: false, source: text.source } }
  } catch (error) {
    throw retrace(inSource(error, text.source), text.text)
  }
}

/** Text is sent with no cast, which leaves the type to the database. The uses of one list must share one array. */
function standIn({ kind, list, name, label, token }: Slot, { sql }: Plan, lists: Map<string, unknown>): unknown {
  const before = sql.word(token - 1)
  const isFrom = before !== 'from' || (sql.word(token - 2) !== 'distinct' && startsClause(sql, token - 1))
  if (BEFORE_TABLE.test(before) && isFrom) {
    const message = `${label} stands for a table, so describe() needs its param.table() or param.identifier().`
    throw new QuernError('MISSING_PARAMETER', message)
  }
  if (kind === 'literal') return 1
  if (list === undefined) return ''
  if (!lists.has(name)) lists.set(name, [list.columns?.map(() => '') ?? ''])
  return lists.get(name)
}

/** Not the FROM of `extract(year from @day)`. */
function startsClause(sql: Plan['sql'], from: number): boolean {
  for (let token = from; token >= 0 && sql.depth(token) >= sql.depth(from); token--) {
    if (sql.depth(token) === sql.depth(from) && /^(select|delete|update)$/.test(sql.word(token))) return true
  }
  return false
}
