import {
  argumentsFor,
  type BoundValue,
  outputValue,
  type ProcedureArgument,
  type ProcedureCall,
  type ProcedureOutcome,
  type Runner,
} from '@quern/core/extend'
import { inputValue } from './arguments.js'
import { findRoutine, type Parameter } from './catalogue.js'

/** An OUT or INOUT parameter, and the session variable that carries it. */
interface Output {
  readonly parameter: Parameter
  readonly argument: ProcedureArgument | undefined
  readonly variable: string
}

/** Calls a procedure or function, putting the named arguments in the order that the catalogue gives. */
export async function call(runner: Runner, request: ProcedureCall): Promise<ProcedureOutcome> {
  const { dialect } = runner
  const routine = await findRoutine(runner, request)
  const args = argumentsFor(request, routine.parameters)
  const values: Record<string, BoundValue> = {}
  const outputs: Output[] = []
  const places = routine.parameters.map((parameter, index) => {
    const argument = args[index]
    values[`a${index}`] = inputValue(parameter, argument?.value ?? null)
    if (parameter.direction === 'in') return `@a${index}`
    // The protocol's own output values need a connection flag that a caller's pool will not have.
    const variable = `@\`quern.a${index}\``
    outputs.push({ parameter, argument, variable })
    return variable
  })
  const inputs = places.flatMap((place, at) =>
    routine.parameters[at]?.direction === 'inout' ? `${place} = @a${at}` : [],
  )
  if (inputs.length > 0) await runner.run(`set ${inputs.join(', ')}`, values)
  // With its schema, a function is never taken for a built-in one of the same name.
  const invocation = `${dialect.quote(routine.schema)}.${dialect.quote(routine.name)}(${places.join(', ')})`
  if (request.kind === 'function') {
    const select = `select ${invocation} as ${dialect.quote(routine.name)}`
    const { sets } = await runner.run(select, values, { sideEffects: true })
    return { sets: [], output: new Map(), returnValue: outputValue(sets[0], 0) }
  }
  const { sets } = await runner.run(`call ${invocation}`, values)
  return { sets, output: await readOutputs(runner, outputs), returnValue: null }
}

async function readOutputs(runner: Runner, outputs: readonly Output[]): Promise<Map<string, unknown>> {
  if (outputs.length === 0) return new Map()
  const sql = `select ${outputs.map(asDeclared).join(', ')}`
  // Not prepared: a prepared statement keeps the types that its variables first had.
  const { sets } = await runner.send({ sql, values: [], mode: 'plain', writes: false })
  return new Map(
    outputs.map(({ parameter, argument }, index) => {
      const value = outputValue(sets[0], index, argument)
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
