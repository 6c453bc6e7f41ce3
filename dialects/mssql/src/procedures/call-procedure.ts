import {
  argumentsFor,
  type BoundValue,
  listNames,
  type ProcedureArgument,
  type ProcedureCall,
  type ProcedureOutcome,
  QuernError,
  type Runner,
  type SqlType,
} from '@quern/core/extend'
import type { OutputCommand } from '../values/encode.js'
import { encode, typeOf } from '../values/encode.js'
import { parameters } from '../values/parameters.js'
import { inputValue } from './arguments.js'
import { type Parameter, quotedName, type Routine } from './catalogue.js'

const PARAMETER_NAME = /^[\p{L}\p{N}\p{M}_@#$]{1,127}$/u

/** Calls a procedure with EXEC. Outputs and the status come back as output parameters of `sp_executesql`. */
export async function callProcedure(
  runner: Runner,
  call: ProcedureCall,
  routine: Routine | undefined,
): Promise<ProcedureOutcome> {
  const values: unknown[] = []
  const types: string[] = []
  const outputs = new Set<number>()
  const bind = (value: BoundValue, label: string, type: string = typeOf(value)): string => {
    types.push(type)
    return parameters.placeholder(values.push(encode(value, label)))
  }
  const bindOutput = (value: BoundValue, label: string, type: string): string => {
    outputs.add(values.length)
    return bind(value, label, type)
  }
  const places = new Map<string, string>()
  let before = ''
  let after = ''
  const assignments = pairUp(call, routine).map(([argument, parameter]) => {
    const name = `@${checkName(parameter?.name ?? argument.name)}`
    const value = inputValue(argument, parameter)
    if (argument.type === undefined) return ` ${name} = ${value === null ? 'null' : bind(value, name)}`
    const place = bindOutput(value, name, roomyType(typeOf(value)))
    places.set(argument.name, place)
    const held = heldAs(argument.type)
    if (held === undefined) return ` ${name} = ${place} output`
    const variable = `${place}_held`
    before += `declare ${variable} ${held} = ${place}; `
    after += `; set ${place} = ${argument.type.kind === 'timestamp' ? `switchoffset(${variable}, 0)` : variable}`
    return ` ${name} = ${variable} output`
  })
  const status = bindOutput(null, 'The status', 'int')
  const sql = `${before}exec ${status} = ${quotedName(call)}${assignments.join(',')}${after}`
  const command: OutputCommand = { sql, values, types, outputs, mode: 'once', writes: true }
  const { sets, extra } = await runner.send(command)
  const returned = extra as ReadonlyMap<string, unknown>
  return {
    sets,
    output: new Map(Array.from(places, ([name, place]) => [name, returned.get(place) ?? null])),
    returnValue: returned.get(status) ?? null,
  }
}

function pairUp(call: ProcedureCall, routine: Routine | undefined): [ProcedureArgument, Parameter | undefined][] {
  if (routine === undefined) return call.args.map((argument) => [argument, undefined])
  return argumentsFor(call, routine.parameters).flatMap((argument, index) =>
    argument === undefined ? [] : [[argument, routine.parameters[index]]],
  )
}

/** A parameter's name cannot be quoted. */
function checkName(name: string): string {
  if (PARAMETER_NAME.test(name)) return name
  const message = `${listNames([name])} cannot be the name of a procedure's argument. Use letters, digits and "_".`
  throw new QuernError('INVALID_PARAMETER', message)
}

/** What comes back may be larger than what was sent. */
function roomyType(type: string): string {
  return type === 'int' ? 'bigint' : type.replace(/^(n?varchar|varbinary)\(\d+\)$/, '$1(max)')
}

/** The variable that an output passes through, where going straight would round money or drop a time zone. */
function heldAs({ kind, precision = 38, scale = 0 }: SqlType): string | undefined {
  if (kind === 'decimal') return `decimal(${Math.min(precision, 38)}, ${Math.min(scale, 38)})`
  return kind === 'timestamp' ? 'datetimeoffset(7)' : undefined
}
