import type { CallOptions } from '../api/call-options.js'
import { EXTENSION, type Queryable } from '../api/queryable.js'
import type { CallResult, Row } from '../api/results.js'
import type { ColumnType, Naming } from '../contract/column-type.js'
import type { Dialect } from '../contract/dialect.js'
import type { ProcedureArgument, ProcedureOutcome } from '../contract/procedures.js'
import { QuernError } from '../errors/quern-error.js'
import { bindable } from '../params/bindable.js'
import { checkParams, parameterEntries } from '../params/lookup.js'
import { Wrapped } from '../params/param.js'
import { parseRoutineName } from '../procedures/routine-name.js'
import { requireOneStatement } from '../rows/mapping-of.js'
import { mapRows } from '../rows/readers.js'
import type { Params } from '../sql/fragment.js'
import { toColumnName, toPropertyName } from '../values/names.js'

/** An argument, with what is needed to hand its output back. */
interface GivenArgument extends ProcedureArgument {
  /** The caller's own name for it, less any `@`. */
  readonly key: string
  readonly column: ColumnType | undefined
}

/** Calls a procedure or function by name: the work of `Queryable.call`. */
export async function callRoutine<T>(
  db: Queryable,
  name: string,
  params: Params | undefined,
  options: CallOptions<T> | undefined,
): Promise<CallResult<T>> {
  const { dialect, [EXTENSION]: extension } = db
  const call = dialect.call?.bind(dialect)
  if (call === undefined) {
    const message = `${dialect.name} has no stored procedures. Run the statements in a transaction instead.`
    throw new QuernError('UNSUPPORTED', message)
  }
  const kind = options?.kind ?? 'procedure'
  if (kind !== 'procedure' && kind !== 'function') {
    throw new QuernError('CONFIG', `The option "kind" must be 'procedure' or 'function'.`)
  }
  const parts = parseRoutineName(name)
  const args = readArguments(params, dialect, extension.naming)
  // A bad `as` must fail before the routine has done its work.
  requireOneStatement(options?.as, 'call')
  const outcome = await extension.withRunner(options, (runner) => call(runner, { name: parts, kind, args }))
  return toResult(outcome, args, options, extension.naming)
}

function readArguments(params: Params | undefined, dialect: Dialect, naming: Naming | undefined): GivenArgument[] {
  const args = new Map<string, GivenArgument>()
  for (const [written, given] of parameterEntries(checkParams(params) ?? {})) {
    const key = written.replace(/^@/, '')
    // With its `@` a name is the routine's own spelling, which `naming` leaves alone.
    const name = key === written ? toColumnName(key, naming) : key
    if (args.has(name)) throw new QuernError('INVALID_PARAMETER', `The argument "${name}" is given twice.`)
    if (given === undefined) {
      const message = `The argument "${key}" is undefined. Pass null for NULL, or leave it out to use its default.`
      throw new QuernError('MISSING_PARAMETER', message)
    }
    const value = bindable(given, `@${key}`, dialect, naming)
    if (given instanceof Wrapped && given.direction !== 'in' && given.column !== undefined) {
      const { direction, column } = given
      args.set(name, { key, name, direction, value, column, type: column.sqlType })
    } else args.set(name, { key, name, direction: 'in', value, column: undefined })
  }
  return [...args.values()]
}

function toResult<T>(
  outcome: ProcedureOutcome,
  args: readonly GivenArgument[],
  options: CallOptions<T> | undefined,
  naming: Naming | undefined,
): CallResult<T> {
  const output = [...outcome.output].map(([name, value]) => {
    const given = args.find((argument) => argument.name === name)
    if (given === undefined) return [toPropertyName(name, naming), value]
    // Any output may be NULL, and by now the routine has run: that is no reason to fail the call.
    return [given.key, given.column === undefined || value === null ? value : given.column.decode(value, given.key)]
  })
  const [first] = outcome.sets
  let resultSets: Row[][] | undefined
  const plainSets = (): Row[][] => (resultSets ??= outcome.sets.map((set) => mapRows(set, undefined, naming) as Row[]))
  const as = options?.as
  return {
    rows: (first === undefined ? [] : as === undefined ? plainSets()[0] : mapRows(first, as, naming)) as T[],
    // Made on demand: a result meant for `split` or `nest` repeats column names, which plain rows refuse.
    get resultSets(): Row[][] {
      return plainSets()
    },
    output: Object.fromEntries(output),
    returnValue: outcome.returnValue,
  }
}
