import type { Statement } from '../contract/dialect.js'
import { ROW_MAPPING } from '../contract/row-mapping.js'
import type { Route } from '../engine/route.js'
import type { OptionNames } from '../engine/unknown-options.js'
import type { Params } from '../sql/fragment.js'
import { matchKey } from '../values/names.js'

/** One object of options often serves several calls, so each method lets all of these pass. */
const COMMON = ['as', 'signal', 'timeoutMs', 'variables', 'replica']

/** The names that each kind of call takes. */
export const OPTIONS = {
  common: new Set(COMMON),
  insert: new Set([...COMMON, 'key']),
  page: new Set([...COMMON, 'page', 'size', 'maxSize', 'maxTotal']),
  keyset: new Set([...COMMON, 'orderBy', 'size', 'after', 'maxSize', 'previous']),
  call: new Set([...COMMON, 'kind']),
} satisfies Record<string, OptionNames>

/** Reports the options that a call would ignore. It never throws, and finds the engine only if there are some. */
export function checkCall(
  route: Route,
  known: OptionNames,
  options: object | undefined,
  statement?: Statement,
  params?: Params,
): void {
  const hasUnknown = options !== undefined && hasOthers(options, known)
  const mayMisplace = options === undefined && typeof params === 'object' && params !== null && namesOption(params)
  if (!hasUnknown && !mayMisplace) return
  try {
    const { unknownOptions, compiler } = route.engine().resources
    if (hasUnknown) {
      unknownOptions.check(options, known)
      return
    }
    const { slots } = compiler.plan(compiler.render(statement as Statement).text)
    for (const name of misplacedIn(params as Params)) {
      if (!slots.some((slot) => matchKey(slot.name) === matchKey(name))) unknownOptions.misplaced(name)
    }
  } catch {
    // The call itself meets the same fault, and rejects with it.
  }
}

function hasOthers(options: object, known: OptionNames): boolean {
  for (const name in options) if (!known.has(name)) return true
  return false
}

function namesOption(params: Params): boolean {
  return 'as' in params || 'signal' in params || 'timeoutMs' in params || 'replica' in params
}

/** A row may well have a column of such a name, so it takes a value that no column has, or nothing but options. */
function misplacedIn(params: Params): string[] {
  const entries = Object.entries(params).filter(([, value]) => value !== undefined)
  const onlyOptions = entries.every(([name]) => OPTIONS.common.has(name))
  const isOption = (name: string, value: unknown): boolean =>
    name === 'as' ? isMappable(value) : name === 'signal' ? value instanceof AbortSignal : onlyOptions
  return entries.filter(([name, value]) => isOption(name, value)).map(([name]) => name)
}

function isMappable(value: unknown): boolean {
  return typeof value === 'function' || (value instanceof Object && (ROW_MAPPING in value || '~standard' in value))
}
