import {
  type BoundValue,
  matchArguments,
  type ProcedureArgument,
  type ProcedureCall,
  plainValue,
  QuernError,
  type SqlKind,
  showRoutineName,
  TableValue,
  TypedValue,
} from '@quern/core/extend'
import type { Parameter, Routine } from './catalogue.js'

/** The overload to call, and the argument for each of its parameters. */
export interface Overload {
  readonly routine: Routine
  readonly args: readonly (ProcedureArgument | undefined)[]
}

/** The types that suit each kind of value, best first. */
const SUITED: Readonly<Record<Exclude<SqlKind, 'array'>, readonly string[]>> = {
  int: ['int4', 'int8', 'numeric', 'float8', 'int2', 'float4'],
  bigint: ['int8', 'numeric', 'int4', 'int2'],
  float: ['float8', 'numeric', 'float4'],
  decimal: ['numeric', 'float8', 'float4'],
  text: ['text', 'varchar', 'bpchar'],
  varchar: ['varchar', 'text', 'bpchar'],
  enum: ['text', 'varchar', 'bpchar'],
  boolean: ['bool'],
  date: ['date', 'timestamp', 'timestamptz'],
  time: ['time', 'timetz'],
  timestamp: ['timestamptz', 'timestamp'],
  json: ['jsonb', 'json'],
  binary: ['bytea'],
  uuid: ['uuid'],
}
/** A type that is not listed but may read the value's text, as a uuid or an enum reads a string. */
const POSSIBLE = 10
const UNLIKELY = 100

/** Picks an overload by the arguments' names, then by their values. It never guesses between equals. */
export function chooseOverload(call: ProcedureCall, routines: readonly Routine[]): Overload {
  const fitting: (Overload & { cost: number })[] = []
  const faults: QuernError[] = []
  for (const routine of routines) {
    const args = matchArguments(call, routine.parameters)
    if (args instanceof QuernError) faults.push(args)
    else fitting.push({ routine, args, cost: routine.parameters.reduce((sum, to, at) => sum + cost(args[at], to), 0) })
  }
  const least = Math.min(...fitting.map((overload) => overload.cost))
  const best = fitting.filter((overload) => overload.cost === least)
  if (best.length === 1) return best[0] as Overload
  if (routines.length === 1) throw faults[0]
  const name = showRoutineName(call.name)
  if (best.length === 0) {
    const code = faults.some((fault) => fault.code === 'MISSING_PARAMETER') ? 'MISSING_PARAMETER' : 'INVALID_PARAMETER'
    throw new QuernError(code, `No overload of ${name} takes these arguments. It takes ${signatures(routines)}.`)
  }
  const message =
    `The arguments fit several overloads of ${name}: ${signatures(best.map((overload) => overload.routine))}. ` +
    'Give their types with param.typed(value, column).'
  throw new QuernError('INVALID_PARAMETER', message)
}

/** The catalogue's names for the types that suit a value, best first. An untyped NULL has none. */
export function suitedTypes(value: BoundValue): readonly string[] {
  if (value === null || value instanceof TableValue) return []
  if (value instanceof TypedValue) {
    const { kind, of } = value.type
    return kind === 'array' ? suitedTypes(new TypedValue(of ?? { kind: 'text' }, null)).map(arrayOf) : SUITED[kind]
  }
  if (Array.isArray(value)) {
    // The item with the fewest choices decides: one fraction among integers rules the integer types out.
    const choices = value.map(suitedTypes).filter((types) => types.length > 0)
    return choices.reduce((a, b) => (b.length < a.length ? b : a), choices[0] ?? []).map(arrayOf)
  }
  if (typeof value === 'number') {
    if (!Number.isSafeInteger(value)) return SUITED.float
    return value === (value | 0) ? SUITED.int : SUITED.bigint
  }
  if (typeof value === 'object') return value instanceof Date ? SUITED.timestamp : SUITED.binary
  return SUITED[typeof value === 'string' ? 'text' : typeof value === 'bigint' ? 'bigint' : 'boolean']
}

function arrayOf(type: string): string {
  return type.startsWith('_') ? type : `_${type}`
}

function cost(argument: ProcedureArgument | undefined, parameter: Parameter): number {
  if (argument === undefined || argument.value === null) return 0
  const { value } = argument
  if (value instanceof TableValue) {
    if (parameter.attributes === null) return parameter.category === 'A' || isJson(parameter) ? POSSIBLE : UNLIKELY
    const byName = value.columns.every((column) => parameter.attributes?.includes(column.name))
    return parameter.attributes.length !== value.columns.length ? UNLIKELY : byName ? 0 : 1
  }
  const rank = suitedTypes(value).indexOf(parameter.base)
  if (rank !== -1) return rank
  const plain = plainValue(value)
  const possible = Array.isArray(plain)
    ? parameter.category === 'A'
    : typeof plain === 'string' && !'ABN'.includes(parameter.category)
  return possible || parameter.category === 'P' ? POSSIBLE : UNLIKELY
}

/** Whether a parameter takes JSON. */
export function isJson(parameter: Parameter): boolean {
  return SUITED.json.includes(parameter.base)
}

function signatures(routines: readonly Routine[]): string {
  const show = (routine: Routine): string => routine.parameters.map(({ name, type }) => `${name} ${type}`).join(', ')
  return routines.map((routine) => `(${show(routine)})`).join(' or ')
}
