import {
  argumentsFor,
  type BoundValue,
  exactInteger,
  outputValue,
  type ProcedureCall,
  type ProcedureOutcome,
  type Runner,
} from '@quern/core/extend'
import { inputValue } from './arguments.js'
import { parametersWithDefaults, type Routine } from './catalogue.js'

/** Calls a function, whose arguments T-SQL takes only by position. */
export async function callFunction(runner: Runner, call: ProcedureCall, routine: Routine): Promise<ProcedureOutcome> {
  const args = argumentsFor(call, routine.parameters)
  if (args.includes(undefined)) await checkDefaults(runner, call, routine)
  const values: Record<string, BoundValue> = {}
  const places = args.map((argument, index) => {
    if (argument === undefined) return 'default'
    if (argument.value === null) return 'null'
    values[`a${index}`] = inputValue(argument, routine.parameters[index])
    return `@a${index}`
  })
  const invocation = `${routine.name}(${places.join(', ')})`
  if (routine.kind === 'table') {
    const { sets } = await runner.run(`select * from ${invocation}`, values)
    return { sets, output: new Map(), returnValue: null }
  }
  // The driver would round a long decimal. Style 2 keeps all four decimals of money.
  const asText = /^(decimal|numeric|money)$/.test(routine.returns?.type ?? '')
  const { sets } = await runner.run(`select ${asText ? `convert(varchar(50), ${invocation}, 2)` : invocation}`, values)
  const value = outputValue(sets[0], 0)
  const whole = asText && typeof value === 'string' && !value.includes('.')
  return { sets: [], output: new Map(), returnValue: whole ? exactInteger(value) : value }
}

/** DEFAULT stands for NULL where a parameter has none, so the server would not refuse a forgotten argument. */
async function checkDefaults(runner: Runner, call: ProcedureCall, routine: Routine): Promise<void> {
  const defaults = await parametersWithDefaults(runner, routine)
  const parameters = routine.parameters.map((parameter) => ({ ...parameter, optional: defaults.has(parameter.name) }))
  argumentsFor(call, parameters)
}
