import { type Command, QuernError, type ResultSink } from '@quern/core/extend'
import { LRUCache } from 'lru-cache'
import { errnoOf, isStale } from './explain.js'
import { kindOf, takesKinds, wouldAlter } from './kept-types.js'
import type { Link } from './link.js'
import { closeRequest } from './messages.js'
import type { Step } from './pipeline.js'
import { LAST_PREPARED, Prepare, type Prepared } from './prepare.js'
import { type Statement, statementOf } from './statements.js'

/** The server's own limit, 16,382 by default, is for all its connections together. */
const MOST_STATEMENTS = 250
/** A statement with more values than this is kept prepared for one mix of their kinds only. */
const MOST_VARIED = 64
const [NOT_PREPARABLE, TOO_MANY_STATEMENTS] = [1295, 1461]
/** What the server may read otherwise than the scanner, by its version or its mode, and so find other placeholders. */
const AMBIGUOUS = /\\|\/\*M?!|:[a-z\d]|\[[^[\]?]*\?/i

interface Kept extends Prepared {
  readonly statement: Statement
  /** The kind of value that each parameter has had; 0 until it has had one. */
  readonly kinds: Uint8Array
}

/** Runs commands on a link, and keeps their statements prepared: each for the database in which it was. */
export class Executor {
  readonly #link: Link
  readonly #kept: LRUCache<string, Kept> | undefined

  constructor(link: Link, prepare: boolean) {
    this.#link = link
    this.#kept = prepare ? new LRUCache({ max: MOST_STATEMENTS, dispose: ({ id }) => link.close(id) }) : undefined
  }

  /** `ahead` are optional steps to send first, in the same write if there is one. */
  run(command: Command, sink: ResultSink, ahead?: readonly Step[]): Promise<void> {
    const step = this.stepFor(command, sink)
    if (step === undefined) return this.#runNew(command, sink, ahead ?? [], true)
    return this.#link.send(ahead === undefined ? [step] : [...ahead, step]).catch((error: unknown) => {
      const kept = this.#find(command)
      if (kept === undefined || !isStale(error, kept.statement, kept.id)) throw error
      return this.#runNew(command, sink, [], true)
    })
  }

  /** The one step that runs a command; `undefined` if its statement must be prepared first. */
  stepFor(command: Command, sink: ResultSink): (Step & { readonly statement: Statement }) | undefined {
    if (command.mode === 'plain') return this.#link.query(command.sql, sink)
    const kept = this.#find(command)
    if (kept?.types.length !== command.values.length) return undefined
    return this.#link.execute(kept.id, kept.statement, command.values, sink)
  }

  /** Prepares a statement, and any others that may be wanted in its place, and gives its parameters' types. */
  async describe(sql: string, keep = false, others: readonly string[] = []): Promise<Uint8Array> {
    const texts = [sql, ...(keep && this.#link.pipelines ? others : [])]
    const all = await this.#prepare(texts, true)
    all.forEach((prepared, at) => {
      const text = texts[at] as string
      if (prepared === undefined) return
      if (keep && this.#kept !== undefined) this.#kept.set(this.#key(text), keptOf(prepared, statementOf(text, true)))
      else this.#link.close(prepared.id)
    })
    return (all[0] as Prepared).types
  }

  /** Has a statement prepared anew when it next runs. */
  forget(sql: string): void {
    const own = this.#key(sql)
    for (const key of [...(this.#kept?.keys() ?? [])]) {
      if (key === own || key.endsWith(`\0\0${own}`)) this.#kept?.delete(key)
    }
  }

  clear(): void {
    this.#kept?.clear()
  }

  #key(sql: string): string {
    const { database } = this.#link.prelude
    return database === undefined ? sql : `${database}\0${sql}`
  }

  /** On MySQL, values of other kinds than the statement has had get a statement of their own. */
  #keyFor({ sql, values }: Command): string {
    const key = this.#key(sql)
    const first = this.#link.isMariaDb || values.length > MOST_VARIED ? undefined : this.#kept?.peek(key)
    return first === undefined || takesKinds(first.kinds, values) ? key : `${values.map(kindOf).join('')}\0\0${key}`
  }

  #find(command: Command): Kept | undefined {
    const kept = command.mode === 'cached' ? this.#kept?.get(this.#keyFor(command)) : undefined
    if (kept === undefined || this.#link.isMariaDb) return kept
    return takesKinds(kept.kinds, command.values) && !wouldAlter(kept.types, command.values) ? kept : undefined
  }

  async #runNew(command: Command, sink: ResultSink, ahead: readonly Step[], mayRetry: boolean): Promise<void> {
    const link = this.#link
    const { sql, values } = command
    const statement = statementOf(sql, true)
    const cache = command.mode === 'cached' ? this.#kept : undefined
    const key = this.#keyFor(command)
    const prepare = new Prepare(sql)
    cache?.delete(key)
    if (cache?.size === MOST_STATEMENTS) cache.pop()
    let usable = false
    try {
      if (link.isMariaDb && link.pipelines && !AMBIGUOUS.test(sql)) {
        await this.#atOnce(ahead, prepare, link.execute(LAST_PREPARED, statement, values, sink))
      } else {
        await link.send([...ahead, prepare])
        const { id, types } = prepare.prepared as Prepared
        if (types.length !== values.length) throw otherParameters()
        usable = true
        await link.send([link.execute(id, statement, values, sink)])
      }
      usable = true
    } catch (error) {
      const errno = error === prepare.error ? errnoOf(error) : undefined
      if (errno === NOT_PREPARABLE && values.length === 0) return await link.send([link.query(sql, sink)])
      if (errno !== TOO_MANY_STATEMENTS || !mayRetry) throw error
      this.clear()
      return await this.#runNew(command, sink, [], false)
    } finally {
      const { prepared } = prepare
      // One that came behind a failed switch belongs to another database.
      if (prepared !== undefined && cache !== undefined && usable) cache.set(key, keptOf(prepared, statement, values))
      else if (prepared !== undefined) link.close(prepared.id)
    }
  }

  /**
   * MariaDB can run the statement that was prepared last without being told its number. A PREPARE that meets the
   * server's limit leaves an older one in that place, so the place is emptied first.
   */
  async #atOnce(ahead: readonly Step[], prepare: Prepare, execute: Step): Promise<void> {
    const filler = new Prepare('do 0', true)
    const empty: Step = { request: closeRequest(LAST_PREPARED), error: undefined }
    try {
      await this.#link.send([...ahead, filler, empty, prepare, execute])
    } finally {
      // The older one may have been closed in the filler's place.
      if (filler.error !== undefined) this.clear()
    }
  }

  async #prepare(texts: readonly string[], mayRetry: boolean): Promise<(Prepared | undefined)[]> {
    const steps = texts.map((text, at) => new Prepare(text, at > 0))
    try {
      await this.#link.send(steps)
      return steps.map(({ prepared }) => prepared)
    } catch (error) {
      for (const { prepared } of steps) if (prepared !== undefined) this.#link.close(prepared.id)
      if (errnoOf(error) !== TOO_MANY_STATEMENTS || !mayRetry) throw error
      this.clear()
      return await this.#prepare(texts, false)
    }
  }
}

function keptOf({ id, types }: Prepared, statement: Statement, values: readonly unknown[] = []): Kept {
  return { id, types, statement, kinds: types.map((_type, at) => kindOf(values[at])) }
}

function otherParameters(): QuernError {
  const message = 'The server finds other parameters in this statement than Quern does. Check its quotes and comments.'
  return new QuernError('INVALID_STATEMENT', message)
}
