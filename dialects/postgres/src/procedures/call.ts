import { outputValue, type ProcedureCall, type ProcedureOutcome, type ResultSet, type Runner } from '@quern/core/extend'
import { invocation } from './arguments.js'
import { findRoutines, type Routine } from './catalogue.js'
import { chooseOverload, type Overload } from './overloads.js'

const CURSOR = 'refcursor'

/** Calls a procedure or function. The cursors that it hands back are its result sets. */
export async function call(runner: Runner, request: ProcedureCall): Promise<ProcedureOutcome> {
  const overload = chooseOverload(request, await findRoutines(runner, request))
  const { routine } = overload
  const { sql, values } = invocation(overload, runner.dialect)
  const run = async (): Promise<ProcedureOutcome> => {
    // Not kept prepared: the routine may be replaced by one with other result types.
    const { sets } = await runner.send({ sql: `${verb(routine)} ${sql}`, values, mode: 'once', writes: true })
    return await readOutcome(runner, overload, sets[0])
  }
  // A cursor ends with its transaction. Other calls get none, since a procedure may commit only outside one.
  const opensCursors =
    routine.returns === CURSOR || routine.parameters.some((p) => p.direction !== 'in' && p.base === CURSOR)
  return await (opensCursors ? runner.atomically(run) : run())
}

function verb({ kind, returnsSet, returnsRow, parameters }: Routine): string {
  if (kind === 'procedure') return 'call'
  const hasColumns = returnsSet || returnsRow || parameters.filter(({ direction }) => direction !== 'in').length > 1
  return hasColumns ? 'select * from' : 'select'
}

async function readOutcome(runner: Runner, { routine, args }: Overload, set?: ResultSet): Promise<ProcedureOutcome> {
  const output = new Map<string, unknown>()
  if (routine.returns === CURSOR) {
    return { sets: await readCursors(runner, set?.rows.map(([name]) => name) ?? []), output, returnValue: null }
  }
  if (routine.returnsSet || routine.returnsRow) return { sets: set ? [set] : [], output, returnValue: null }
  const cursors: unknown[] = []
  let column = 0
  for (const [index, parameter] of routine.parameters.entries()) {
    if (parameter.direction === 'in') continue
    const value = outputValue(set, column++, args[index])
    if (parameter.base === CURSOR) cursors.push(value)
    else output.set(args[index]?.name ?? parameter.name, value)
  }
  const hasValue = routine.kind === 'function' && routine.returns !== 'void' && column <= 1
  return { sets: await readCursors(runner, cursors), output, returnValue: hasValue ? outputValue(set, 0) : null }
}

/** A cursor that the routine did not open is NULL, and gives no result set. */
async function readCursors(runner: Runner, names: readonly unknown[]): Promise<ResultSet[]> {
  const sets: ResultSet[] = []
  for (const name of new Set(names)) {
    if (typeof name !== 'string') continue
    const cursor = runner.dialect.quote(name)
    const fetched = await runner.send({ sql: `fetch all from ${cursor}`, values: [], mode: 'plain', writes: false })
    sets.push(...fetched.sets)
    // In the caller's transaction it would stay open, and its name could not be used again.
    await runner.send({ sql: `close ${cursor}`, values: [], mode: 'plain', writes: false })
  }
  return sets
}
