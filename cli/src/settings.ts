import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { nearest } from '@quern/core/extend'
import type { Command, Flag, Host, Settings } from './command.js'
import { UsageError } from './command.js'

type Value = boolean | readonly string[]

/** Reads a subcommand's arguments. A flag that is not among them comes from the `quern` key of package.json. */
export function readSettings(
  name: string,
  args: readonly string[],
  host: Host,
  commands: Readonly<Record<string, Command>>,
): Settings {
  const command = commands[name] as Command
  const { values, operands } = parse(name, command, args)
  const stored = readStored(host, commands)
  const get = (flag: string): Value | undefined => {
    const definition = command.flags[flag]
    if (definition === undefined) return undefined
    const value = values.get(flag) ?? storedValue(flag, stored.get(plain(flag)), definition, host)
    if (typeof value === 'object') checkValues(flag, value, definition)
    return value
  }
  const list = (flag: string): readonly string[] => (get(flag) as readonly string[] | undefined) ?? []
  return { operands, list, text: (flag) => list(flag)[0], on: (flag) => get(flag) === true }
}

function parse(
  name: string,
  { flags, operands: takes }: Command,
  args: readonly string[],
): { values: Map<string, Value>; operands: string[] } {
  const options = Object.fromEntries(
    Object.entries(flags).map(([flag, { value }]) => [flag, { type: value ? 'string' : 'boolean' } as const]),
  )
  const values = new Map<string, Value>()
  const operands: string[] = []
  // Not strict, since its own messages repeat values, which may be passwords.
  for (const token of parseArgs({ args: [...args], options, strict: false, tokens: true }).tokens) {
    if (token.kind === 'positional') operands.push(token.value)
    if (token.kind !== 'option') continue
    const flag = Object.hasOwn(flags, token.name) ? flags[token.name] : undefined
    if (flag === undefined) {
      const close = nearest(token.name, Object.keys(flags))
      throw new UsageError(
        `quern ${name} has no flag ${token.rawName}. ${close ? `Did you mean --${close}?` : `See quern ${name} --help.`}`,
      )
    }
    if (flag.value === undefined && token.value !== undefined) throw new UsageError(`--${token.name} takes no value.`)
    if (
      flag.value !== undefined &&
      (token.value === undefined || (!token.inlineValue && token.value.startsWith('--')))
    ) {
      throw new UsageError(`--${token.name} needs a value: ${flag.value}. Is a variable not set?`)
    }
    const earlier = values.get(token.name)
    values.set(token.name, token.value === undefined || [...(typeof earlier === 'object' ? earlier : []), token.value])
  }
  if (takes === undefined && operands.length > 0) {
    throw new UsageError(`quern ${name} takes only flags. Put a glob in quotes, so that the shell leaves it alone.`)
  }
  return { values, operands }
}

function checkValues(name: string, values: readonly string[], { multiple, choices }: Flag): void {
  if (values.length > 1 && !multiple) throw new UsageError(`--${name} may be given only once.`)
  if (values.includes('')) throw new UsageError(`--${name} is empty. Is a variable not set?`)
  if (choices !== undefined && !values.every((value) => choices.includes(value))) {
    throw new UsageError(`--${name} takes ${choices.join(' or ')}.`)
  }
}

/** The settings in package.json, by their names less case and dashes. */
function readStored({ cwd }: Host, commands: Readonly<Record<string, Command>>): Map<string, unknown> {
  let stored: unknown
  try {
    stored = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8').replace(/^\uFEFF/, '')).quern ?? {}
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return new Map()
    throw new UsageError(
      `package.json cannot be read: ${error instanceof SyntaxError ? 'it is not valid JSON' : (error as Error).message}.`,
    )
  }
  if (typeof stored !== 'object' || Array.isArray(stored))
    throw new UsageError('The "quern" key of package.json must hold an object.')
  const known = Object.values(commands).flatMap(({ flags }) => Object.keys(flags))
  for (const name of Object.keys(stored as object)) {
    if (known.some((flag) => plain(flag) === plain(name))) continue
    const close = nearest(name, known)
    throw new UsageError(
      `The "quern" key of package.json has no setting "${name}".${close ? ` Did you mean "${close}"?` : ''}`,
    )
  }
  return new Map(Object.entries(stored as object).map(([name, value]) => [plain(name), value]))
}

function storedValue(name: string, value: unknown, flag: Flag, { env }: Host): Value | undefined {
  if (value === undefined || (flag.value === undefined && typeof value === 'boolean')) return value
  const texts: unknown[] = [value].flat()
  if (flag.value === undefined || !texts.every((text) => typeof text === 'string')) {
    throw new UsageError(`"${name}" in package.json must be ${flag.value === undefined ? 'true or false' : 'text'}.`)
  }
  return texts.map((text) =>
    text.replace(/\$(?:\{(\w+)\}|([A-Za-z_]\w*))/g, (_all, braced?: string, bare?: string) => {
      const variable = braced ?? bare ?? ''
      // Within a longer text, the name could be part of a password.
      const which = /^\$\{?\w+\}?$/.test(text) ? `the variable ${variable}` : 'a variable'
      if (!env[variable]) throw new UsageError(`"${name}" in package.json needs ${which}, which is not set.`)
      return env[variable]
    }),
  )
}

function plain(name: string): string {
  return name.replace(/[-_]/g, '').toLowerCase()
}
