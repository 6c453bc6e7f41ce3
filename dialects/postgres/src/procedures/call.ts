import type { PlannedCall } from '@quern/core/extend'
import {
  callRemembered,
  outputValue,
  type ProcedureCall,
  type ProcedureOutcome,
  type ResultSet,
  type Runner,
} from '@quern/core/extend'
import { invocation } from './arguments.js'
import { findRoutines, type Routine } from './catalogue.js'
import type { CheckedCommand } from './check.js'
import { CHECK_FAILED, sameRoutine } from './check.js'
import { chooseOverload, type Overload } from './overloads.js'

const CURSOR = 'refcursor'

/** Calls a procedure or function. The cursors that it hands back are its result sets. */
export function call(runner: Runner, request: ProcedureCall): Promise<ProcedureOutcome> {
  // A check that fails would abort a transaction.
  return callRemembered(runner.inTransaction ? undefined : runner.memory, request, {
    find: () => findRoutines(runner, request),
    checkable: (routines) => routines.every(isCheckable),
    plan: (routines) => plan(runner, request, chooseOverload(request, routines)),
  })
}

function plan(runner: Runner, request: ProcedureCall, overload: Overload): PlannedCall {
  const { routine } = overload
  const { sql, values } = invocation(overload, runner.dialect)
  const run: PlannedCall = async (checked) => {
    const check = checked ? sameRoutine(routine, request.name.length > 1) : undefined
    // Not kept prepared: the routine may be replaced by one with other result types.
    const command: CheckedCommand = { sql: `${verb(routine)} ${sql}`, values, mode: 'once', writes: true, check }
    const { sets, extra } = await runner.send(command)
    return extra === CHECK_FAILED ? undefined : await readOutcome(runner, overload, sets[0])
  }
  // A cursor ends with its transaction. Other calls get none, since a procedure may commit only outside one.
  return opensCursors(routine) ? () => runner.atomically(() => run(false)) : run
}

/** A composite type's attributes can change with no change to the routine. */
function isCheckable(routine: Routine): boolean {
  return routine.alone && !opensCursors(routine) && routine.parameters.every(({ attributes }) => attributes === null)
}

function opensCursors({ returns, parameters }: Routine): boolean {
  return returns === CURSOR || parameters.some(({ direction, base }) => direction !== 'in' && base === CURSOR)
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
