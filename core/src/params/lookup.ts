import { isDeepStrictEqual } from 'node:util'
import type { Naming } from '../contract/column-type.js'
import { describeValue } from '../errors/describe-value.js'
import { listNames, nearest } from '../errors/nearest.js'
import { QuernError } from '../errors/quern-error.js'
import type { Params, RenderedStatement } from '../sql/fragment.js'
import { matchKey } from '../values/names.js'
import type { Slot } from './slots.js'

const ABSENT = Symbol('absent')

/** Refuses anything but an object, a `Map` or nothing as a statement's parameters. */
export function checkParams(params: unknown): Params | undefined {
  if (params === undefined || params === null) return undefined
  if (typeof params === 'object' && !Array.isArray(params) && !(params instanceof Promise)) return params
  const message = `The parameters are ${describeValue(params)}. Pass an object or a Map by name, such as { id: 1 }.`
  throw new QuernError('INVALID_PARAMETER', message)
}

/** Every name and value in a set of parameters, a class's getters included. */
export function parameterEntries(params: Params): [name: string, value: unknown][] {
  return namesOf(params).map((name) => [name, exact(params, name)])
}

/** Finds each slot's value in its own fragment or else in the statement's shared parameters. */
export function findValues(
  slots: readonly Slot[],
  statement: RenderedStatement | undefined,
  params: Params | undefined,
  naming: Naming | undefined,
): unknown[] {
  const values = new Array<unknown>(slots.length)
  let fragment = -1
  let fragmentEnd = 0
  for (let index = 0; index < slots.length; index++) {
    const { name, offset } = slots[index] as Slot
    let own: Params | undefined
    if (statement !== undefined) {
      while (fragmentEnd <= offset) fragmentEnd += statement.fragments[++fragment]?.text.length ?? Infinity
      own = statement.fragments[fragment]?.params
    }
    let value = own === undefined ? ABSENT : find(own, name, naming)
    if (value === ABSENT) {
      value = params === undefined ? ABSENT : find(params, name, naming)
      if (statement !== undefined) value = findShared(statement.shared, name, naming, value)
    }
    if (value === ABSENT || value === undefined) {
      throw missing(name, value === undefined, [own, params, ...(statement?.shared ?? [])])
    }
    values[index] = value
  }
  return values
}

function findShared(shared: readonly Params[], name: string, naming: Naming | undefined, given: unknown): unknown {
  let value = given
  for (const params of shared) {
    const other = find(params, name, naming)
    if (other === ABSENT) continue
    // An undefined tenant id must not be filled in from a request's fields.
    if (other === undefined) return undefined
    if (value !== ABSENT && value !== undefined && !isDeepStrictEqual(value, other)) {
      const message = `@${name} is given two different values by the call, the template or addParameters. Give it once.`
      throw new QuernError('INVALID_PARAMETER', message)
    }
    value = other
  }
  return value
}

function find(params: Params, name: string, naming: Naming | undefined): unknown {
  const value = exact(params, name)
  if (value !== ABSENT) return value
  const names = namesOf(params)
  const lower = name.toLowerCase()
  let matches = names.filter((other) => other.toLowerCase() === lower)
  if (matches.length === 0 && naming !== undefined)
    matches = names.filter((other) => matchKey(other) === matchKey(name))
  if (matches.length === 0) return ABSENT
  const values = matches.map((other) => exact(params, other))
  if (values.every((other) => isDeepStrictEqual(other, values[0]))) return values[0]
  throw new QuernError('INVALID_PARAMETER', `@${name} could mean any of ${listNames(matches)}. Spell it exactly.`)
}

function exact(params: Params, name: string): unknown {
  if (params instanceof Map) return params.has(name) ? params.get(name) : ABSENT
  const found = Object.hasOwn(params, name) || (name in params && inheritedNames(params).includes(name))
  return found ? (params as Record<string, unknown>)[name] : ABSENT
}

function namesOf(params: Params): string[] {
  if (params instanceof Map) return [...params.keys()].filter((key): key is string => typeof key === 'string')
  const inherited = inheritedNames(params)
  return inherited.length === 0 ? Object.keys(params) : [...new Set([...Object.keys(params), ...inherited])]
}

/** Getters and inherited data, but no methods and nothing of `Object.prototype`. */
function inheritedNames(params: Params): string[] {
  const names: string[] = []
  let prototype: object | null = Object.getPrototypeOf(params)
  for (; prototype !== null && prototype !== Object.prototype; prototype = Object.getPrototypeOf(prototype)) {
    for (const [name, { get, value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      if (name !== '__proto__' && (get !== undefined || (value !== undefined && typeof value !== 'function'))) {
        names.push(name)
      }
    }
  }
  return names
}

function missing(name: string, isUndefined: boolean, sources: readonly (Params | undefined)[]): QuernError {
  if (isUndefined) return new QuernError('MISSING_PARAMETER', `@${name} is undefined. For NULL, pass null.`)
  const names = [...new Set(sources.flatMap((params) => (params === undefined ? [] : namesOf(params))))]
  const close = nearest(name, names)
  const guess = close === undefined ? '' : ` Did you mean "${close}"?`
  const given = names.length === 0 ? 'No parameters were given.' : `The parameters have ${listNames(names)}.`
  return new QuernError('MISSING_PARAMETER', `No value for @${name}.${guess} ${given}`)
}
