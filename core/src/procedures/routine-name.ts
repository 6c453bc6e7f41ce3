import type { NamePart } from '../contract/procedures.js'
import { describeValue } from '../errors/describe-value.js'
import { QuernError } from '../errors/quern-error.js'

const LONGEST_NAME = 1024
const MOST_PARTS = 4
const PART = /([\p{L}\p{N}\p{M}_$#]+)|"((?:[^"\0]|"")+)"|`((?:[^`\0]|``)+)`|\[((?:[^\]\0]|\]\])+)\]/uy

/** The parts of the name that a caller gave for a routine. */
export function parseRoutineName(name: unknown): NamePart[] {
  if (typeof name !== 'string') {
    throw new QuernError('INVALID_STATEMENT', `A routine's name must be a string, not ${describeValue(name)}.`)
  }
  if (name.length > LONGEST_NAME) {
    const message = `The routine's name has ${name.length} characters; the limit is ${LONGEST_NAME}.`
    throw new QuernError('LIMIT_EXCEEDED', message)
  }
  const parts = splitName(name)
  if (parts !== undefined) return parts
  // The text is not shown: a call written out in full has its arguments' values in it.
  const message =
    "That is not a routine's name. Give the name alone, as in add_order or sales.add_order, with double quotes " +
    'around a part that holds spaces or punctuation, and pass the arguments as parameters.'
  throw new QuernError('INVALID_STATEMENT', message)
}

/**
 * Divides `sales."Order total"` into its parts; `undefined` if it is not a name. Every database's quotes are
 * understood, so one name serves all.
 */
export function splitName(name: string): NamePart[] | undefined {
  const text = name.trim()
  const parts: NamePart[] = []
  for (let at = 0; parts.length < MOST_PARTS; at++) {
    PART.lastIndex = at
    const match = PART.exec(text)
    if (match === null) break
    parts.push(toPart(match[0], match[1] === undefined))
    at = PART.lastIndex
    if (at === text.length) return parts
    if (text[at] !== '.') break
  }
  return undefined
}

/** A routine's name for a message. */
export function showRoutineName(name: readonly NamePart[]): string {
  return JSON.stringify(name.map((part) => part.text).join('.'))
}

/** A routine's name and its schema, if given. `container` is what the database calls a schema. */
export function qualifiedName(name: readonly NamePart[], container: string): [name: NamePart, schema?: NamePart] {
  if (name.length <= 2) return [name.at(-1) as NamePart, name.at(-2)]
  const message = `${showRoutineName(name)} has too many parts. Write routine or ${container}.routine.`
  throw new QuernError('INVALID_STATEMENT', message)
}

function toPart(written: string, quoted: boolean): NamePart {
  if (!quoted) return { text: written, quoted }
  const close = written.at(-1) as string
  return { text: written.slice(1, -1).replaceAll(close + close, close), quoted }
}
