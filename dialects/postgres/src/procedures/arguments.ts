import {
  type BoundValue,
  type CanonicalValue,
  type Dialect,
  listNames,
  matchKey,
  plainValue,
  QuernError,
  refuseFraction,
  TableValue,
  tableToJson,
} from '@quern/core/extend'
import { recordsText } from '../values/table.js'
import type { Parameter } from './catalogue.js'
import { isJson, type Overload, suitedTypes } from './overloads.js'

/** A routine's name with its argument list, and the values to bind. */
export interface Invocation {
  readonly sql: string
  readonly values: readonly unknown[]
}

const INTEGERS = ['int2', 'int4', 'int8']

/** Writes the call of one overload. Each argument is cast to its parameter's type, so the server picks the same one. */
export function invocation({ routine, args }: Overload, dialect: Dialect): Invocation {
  const values: unknown[] = []
  const places: string[] = []
  let skipped: Parameter | undefined
  for (const [index, parameter] of routine.parameters.entries()) {
    const argument = args[index]
    if (parameter.direction === 'out' && routine.kind === 'function') continue
    if (argument === undefined && parameter.hasDefault) {
      skipped ??= parameter
      continue
    }
    if (skipped !== undefined && !parameter.named) {
      const message = `The argument "${parameter.name}" has no name, so "${skipped.name}" before it must be given too.`
      throw new QuernError('MISSING_PARAMETER', message)
    }
    const value = inputValue(parameter, argument?.value ?? null)
    values.push(dialect.parameters.encode(value, `@${parameter.name}`))
    const placeholder = dialect.parameters.placeholder(values.length)
    // A polymorphic parameter takes its type from the value.
    const type = parameter.category === 'P' ? suitedTypes(value)[0] : parameter.type
    const name = skipped === undefined ? '' : `${dialect.quote(parameter.name)} => `
    const cast = type === undefined ? placeholder : `cast(${placeholder} as ${type})`
    places.push(`${parameter.variadic ? 'variadic ' : ''}${name}${cast}`)
  }
  return { sql: `${dialect.quote(routine.schema)}.${dialect.quote(routine.name)}(${places.join(', ')})`, values }
}

function inputValue(parameter: Parameter, value: BoundValue): BoundValue {
  if (value instanceof TableValue) return tableValue(parameter, value)
  if (INTEGERS.includes(parameter.base)) refuseFraction(parameter.name, value)
  if (Array.isArray(plainValue(value)) && !'AP'.includes(parameter.category)) {
    throw misfit(parameter, `an array.${isJson(parameter) ? ' To send it as JSON, use param.json().' : ''}`)
  }
  return value
}

function tableValue(parameter: Parameter, table: TableValue): BoundValue {
  const { columns, rows } = table
  if (parameter.attributes !== null) {
    const order = columnOrder(parameter, parameter.attributes, table)
    return recordsText(rows.map((row) => order.map((index) => row[index] as CanonicalValue)))
  }
  if (isJson(parameter)) return tableToJson(table)
  if (parameter.category === 'A' && columns.length === 1) return rows.map(([cell]) => cell as CanonicalValue)
  throw misfit(parameter, 'this table. A table goes to an array of a composite type, or to JSON.')
}

/** The column for each attribute: by name, or by position where no name says otherwise. */
function columnOrder(parameter: Parameter, attributes: readonly string[], { columns }: TableValue): number[] {
  const names = columns.map(({ name }) => name)
  const keys = names.map(matchKey)
  const found = attributes.map((name) => (names.includes(name) ? names.indexOf(name) : keys.indexOf(matchKey(name))))
  if (columns.length === attributes.length) {
    if (!found.includes(-1) && new Set(found).size === found.length) return found
    if (found.every((column, position) => column === -1 || column === position)) return found.map((_, at) => at)
  }
  throw misfit(parameter, `a table of ${listNames(names)}. Its rows have ${listNames(attributes)}.`)
}

function misfit(parameter: Parameter, what: string): QuernError {
  const message = `The argument "${parameter.name}" is of type ${parameter.type}, which does not take ${what}`
  return new QuernError('INVALID_PARAMETER', message)
}
