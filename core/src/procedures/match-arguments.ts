import type { ProcedureArgument, ProcedureCall } from '../contract/procedures.js'
import type { ResultSet } from '../contract/results.js'
import type { BoundValue } from '../contract/values.js'
import { plainValue } from '../contract/values.js'
import { listNames, nearest } from '../errors/nearest.js'
import { QuernError } from '../errors/quern-error.js'
import { parseJson } from '../values/json.js'
import { matchKey } from '../values/names.js'
import { plainDecimal } from '../values/numbers.js'
import { showRoutineName } from './routine-name.js'

/** A routine's parameter, as the database's catalogue lists it. */
export interface DeclaredParameter {
  readonly name: string
  readonly direction: 'in' | 'out' | 'inout'
  /** Whether an input may be left out. */
  readonly optional: boolean
}

/**
 * The call's argument for each declared parameter, in the parameters' order; or, where they do not fit, the error
 * that says why. Names match exactly, then ignoring case and underscores.
 */
export function matchArguments(
  call: ProcedureCall,
  declared: readonly DeclaredParameter[],
): (ProcedureArgument | undefined)[] | QuernError {
  const routine = showRoutineName(call.name)
  const names = declared.map((parameter) => parameter.name)
  const listed = names.length === 0 ? 'It takes no arguments.' : `It takes ${listNames(names)}.`
  const matched: (ProcedureArgument | undefined)[] = declared.map(() => undefined)
  for (const argument of call.args) {
    const index = indexOfName(names, argument.name)
    const parameter = declared[index]
    if (parameter === undefined) {
      const close = nearest(argument.name, names)
      const hint = close === undefined ? '' : ` Did you mean "${close}"?`
      const message = `${routine} has no argument ${listNames([argument.name])}. ${listed}${hint}`
      return new QuernError('INVALID_PARAMETER', message)
    }
    const fault = matched[index] === undefined ? directionFault(argument, parameter) : 'is given twice.'
    if (fault !== undefined) {
      return new QuernError('INVALID_PARAMETER', `The argument "${parameter.name}" of ${routine} ${fault}`)
    }
    matched[index] = argument
  }
  const missing = declared.filter(({ direction, optional }, at) => !matched[at] && direction !== 'out' && !optional)
  if (missing.length === 0) return matched
  const message = `${routine} needs a value for ${listNames(missing.map(({ name }) => name))}. ${listed}`
  return new QuernError('MISSING_PARAMETER', message)
}

/** `matchArguments` for a routine that has no overloads. Throws where they do not fit. */
export function argumentsFor(
  call: ProcedureCall,
  parameters: readonly DeclaredParameter[],
): (ProcedureArgument | undefined)[] {
  const matched = matchArguments(call, parameters)
  if (matched instanceof QuernError) throw matched
  return matched
}

/** Refuses a fraction for an integer parameter, which some servers would round without a word. */
export function refuseFraction(name: string, value: BoundValue): void {
  const plain = plainValue(value)
  const text = typeof plain === 'string' || typeof plain === 'number' ? plainDecimal(String(plain).trim()) : undefined
  if (text === undefined || !/\.0*[1-9]/.test(text)) return
  throw new QuernError('INVALID_PARAMETER', `The argument "${name}" is an integer, but the value has a fraction.`)
}

/** The error for a routine that the catalogue does not list. `otherKind` says that it lists one of the other kind. */
export function unknownRoutine(call: ProcedureCall, otherKind: boolean): QuernError {
  const other = call.kind === 'function' ? 'procedure' : 'function'
  const advice = otherKind
    ? `It is a ${other}: pass { kind: '${other}' }.`
    : 'Check its name and schema, and that this user may run it.'
  return new QuernError('DATABASE', `There is no ${call.kind} ${showRoutineName(call.name)}. ${advice}`)
}

/**
 * A value of a result's first row, or `null`. JSON is parsed, unless the value is the output of an `argument` whose
 * column will decode it.
 */
export function outputValue(set: ResultSet | undefined, index: number, argument?: ProcedureArgument): unknown {
  const value = set?.rows[0]?.[index] ?? null
  const column = set?.columns[index]
  return column?.json && typeof value === 'string' && !argument?.type ? parseJson(value, column.name) : value
}

function indexOfName(names: readonly string[], name: string): number {
  for (const fold of [String, (text: string): string => text.toLowerCase(), matchKey]) {
    const found = names.filter((candidate) => fold(candidate) === fold(name))
    if (found.length > 0) return found.length === 1 ? names.indexOf(found[0] as string) : -1
  }
  return -1
}

function directionFault({ direction, value }: ProcedureArgument, parameter: DeclaredParameter): string | undefined {
  if (parameter.direction === 'in' && direction !== 'in') return 'is an input only. Pass a plain value.'
  if (parameter.direction !== 'out' || plainValue(value) === null) return undefined
  return 'is an output only, so its value would be lost. Pass param.out(column).'
}
