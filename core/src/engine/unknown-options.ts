import type { Observer } from '../connections/observer.js'
import { listNames, nearest } from '../errors/nearest.js'
import { QuernError } from '../errors/quern-error.js'
import { matchKey } from '../values/names.js'

const MOST_NAMES = 100

/** The options that one method takes. */
export type OptionNames = ReadonlySet<string>

/** Tells `onError` of call options that would be ignored, once for each name. The call still runs. */
export class UnknownOptions {
  readonly #observer: Observer
  readonly #told = new Set<string>()

  constructor(observer: Observer) {
    this.#observer = observer
  }

  check(options: object | undefined, known: OptionNames): void {
    for (const [name, value] of Object.entries(options ?? {})) {
      if (value === undefined || known.has(name)) continue
      const close = nearest(name, known) ?? [...known].find((other) => isPartOf(name, other))
      const help = close === undefined ? `It takes ${listNames([...known])}.` : `Did you mean "${close}"?`
      this.#tell(name, `A call has no option ${listNames([name])}, so it ran without. ${help}`)
    }
  }

  /** Reports an option that stands among the parameters. */
  misplaced(name: string): void {
    this.#tell(
      `@${name}`,
      `The option "${name}" was given among the parameters, so the call ran without it. Options follow the parameters, as in query(sql, {}, { ${name} }).`,
    )
  }

  #tell(key: string, message: string): void {
    if (this.#told.has(key) || this.#told.size === MOST_NAMES) return
    this.#told.add(key)
    void this.#observer.report(new QuernError('CONFIG', message))
  }
}

/** As `abortSignal` is near `signal`. */
function isPartOf(name: string, known: string): boolean {
  const [a, b] = [matchKey(name), matchKey(known)]
  return Math.min(a.length, b.length) > 3 && (a.includes(b) || b.includes(a))
}
