import { QuernError } from '@quern/core'
import { describeValue } from '@quern/core/extend'

/** The most characters that an end user's text may have. */
export const LONGEST_INPUT = 2000

/** An end user's text; empty where there is none. */
export function userText(input: unknown, what: string): string {
  if (input === undefined || input === null) return ''
  if (typeof input !== 'string') {
    throw new QuernError('INVALID_INPUT', `The ${what} text must be a string, not ${describeValue(input)}.`)
  }
  if (input.length <= LONGEST_INPUT) return input
  throw new QuernError(
    'INVALID_INPUT',
    `The ${what} text has ${input.length} characters; the limit is ${LONGEST_INPUT}.`,
  )
}

/** The keys that an end user may give, and what each stands for. */
export type Allowed<T> = Readonly<Record<string, T>> | ReadonlyMap<string, T>

/** What a key stands for. Members of every object, such as `constructor`, are no keys. */
export function lookUp<T>(allowed: Allowed<T>, key: string): T | undefined {
  if (allowed instanceof Map) return allowed.get(key)
  return Object.hasOwn(allowed, key) ? Reflect.get(allowed, key) : undefined
}

/** All the keys. */
export function keysOf(allowed: Allowed<unknown>): string[] {
  return allowed instanceof Map ? [...allowed.keys()] : Object.keys(allowed)
}
