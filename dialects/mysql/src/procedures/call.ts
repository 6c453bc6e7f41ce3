import {
  argumentsFor,
  type BoundValue,
  callRemembered,
  outputValue,
  type PlannedCall,
  type ProcedureArgument,
  type ProcedureCall,
  type ProcedureOutcome,
  type ResultSet,
  type Runner,
} from '@quern/core/extend'
import { quote } from '../sql/quote.js'
import { encode } from '../values/encode.js'
import { argumentForm } from '../values/form.js'
import { inputValue } from './arguments.js'
import { findRoutine, type Parameter, type Routine, sameRoutine } from './catalogue.js'
import type { FollowedCommand } from './command.js'

/** SQL with its values. */
interface Part {
  readonly sql: string
  readonly values: readonly unknown[]
}

/** An OUT or INOUT parameter, and the session variable that carries it. */
interface Output {
  readonly parameter: Parameter
  readonly argument: ProcedureArgument | undefined
  readonly variable: string
}

/** Calls a procedure or function, putting the named arguments in the order that the catalogue gives. */
export function call(runner: Runner, request: ProcedureCall): Promise<ProcedureOutcome> {
  return callRemembered(runner.memory, request, {
    find: () => findRoutine(runner, request),
    // Only MariaDB runs an IF outside a routine.
    checkable: () => runner.serverVersion.includes('MariaDB'),
    plan: (routine) => plan(runner, request, routine),
  })
}

function plan(runner: Runner, request: ProcedureCall, routine: Routine): PlannedCall {
  const args = argumentsFor(request, routine.parameters)
  const outputs: Output[] = []
  const inputs: Part[] = []
  const places = routine.parameters.map((parameter, index): Part => {
    const argument = args[index]
    const value = bound(inputValue(parameter, argument?.value ?? null), parameter)
    if (parameter.direction === 'in') return value
    // The protocol's own output values need a connection flag that a caller's pool will not have.
    const variable = `@\`quern.a${index}\``
    outputs.push({ parameter, argument, variable })
    if (parameter.direction === 'inout') inputs.push({ sql: `${variable} = ?`, values: value.values })
    return { sql: variable, values: [] }
  })
  const isFunction = request.kind === 'function'
  // With its schema, a function is never taken for a built-in one of the same name.
  const name = (isFunction || request.name.length > 1 ? `${quote(routine.schema)}.` : '') + quote(routine.name)
  const set = inputs.length > 0 ? [listed('set ', inputs, '')] : []
  const main = isFunction
    ? listed(`select ${name}(`, places, `) as ${quote(routine.name)}`)
    : listed(`call ${name}(`, places, ')')
  const selected = outputs.map(asDeclared).join(', ')

  const send = async (part: Part, followedBy?: string): Promise<readonly ResultSet[]> => {
    const command: FollowedCommand = { ...part, mode: 'cached', writes: true, followedBy }
    return (await runner.send(command)).sets
  }
  const outcome = (sets: readonly ResultSet[], last: ResultSet | undefined): ProcedureOutcome =>
    isFunction
      ? { sets: [], output: new Map(), returnValue: outputValue(sets[0], 0) }
      : { sets: [...sets], output: readOutputs(last, outputs), returnValue: null }

  // The outputs' SELECT is never kept prepared: it would keep the types that its variables first had.
  return async (check) => {
    if (check) {
      const read = { sql: 'execute immediate ?', values: [`select ${selected || 1} limit 1`] }
      const sets = await send(onlyIf(sameRoutine(request, routine), [...set, main, read]))
      return sets.length === 0 ? undefined : outcome(sets.slice(0, -1), sets.at(-1))
    }
    for (const part of set) await send(part)
    if (outputs.length === 0) return outcome(await send(main), undefined)
    const sets = await send(main, `select ${selected} limit 1`)
    return outcome(sets.slice(0, -1), sets.at(-1))
  }
}

function bound(value: BoundValue, { name }: Parameter): Part {
  return { sql: argumentForm(value), values: [encode(value, `@${name}`)] }
}

function listed(before: string, parts: readonly Part[], after: string, separator = ', '): Part {
  return {
    sql: before + parts.map(({ sql }) => sql).join(separator) + after,
    values: parts.flatMap(({ values }) => values),
  }
}

function onlyIf(condition: Part, statements: readonly Part[]): Part {
  return listed('begin not atomic if ', [condition, listed('', statements, '; end if; end', '; ')], '', ' then ')
}

function readOutputs(set: ResultSet | undefined, outputs: readonly Output[]): Map<string, unknown> {
  return new Map(
    outputs.map(({ parameter, argument }, index) => {
      const value = outputValue(set, index, argument)
      const isBoolean = /^(tinyint|bit)\(1\)/.test(parameter.type) && (value === 0 || value === 1)
      return [argument?.name ?? parameter.name, isBoolean ? value === 1 : value]
    }),
  )
}

/** A session variable holds only numbers, text and bytes, so the parameter's type is put back. */
function asDeclared({ parameter, variable }: Output): string {
  const [, base, size = ''] = /^(\w+)(\([\d,]+\))?/.exec(parameter.type) ?? []
  if (base === 'decimal' || base === 'date' || base === 'time' || base === 'datetime' || base === 'json') {
    return `cast(${variable} as ${base}${size})`
  }
  const bits = base === 'bit' ? Number(size.slice(1, -1)) : 0
  if (bits > 1) return `unhex(lpad(hex(${variable}), ${Math.ceil(bits / 8) * 2}, '0'))`
  if (base === 'timestamp') return `cast(${variable} as datetime${size})`
  return base === 'float' ? `cast(${variable} as float)` : variable
}
