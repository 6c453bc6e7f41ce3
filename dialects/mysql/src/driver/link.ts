import { CountingSink, QuernError, type ResultSink } from '@quern/core/extend'
import type { Layouts } from '../rows/layouts.js'
import type { Client } from './driver-api.js'
import { Exchange, type Watcher } from './exchange.js'
import { errnoOf, INTERRUPTED, isFatal, noteSurvival, wasWaiting } from './explain.js'
import { closeRequest, executeRequest, queryRequest, type Request } from './messages.js'
import { Pipeline, type Step } from './pipeline.js'
import { Prelude } from './prelude.js'
import { Prepare } from './prepare.js'
import { type Statement, statementOf } from './statements.js'
import { TextRows } from './text-rows.js'

const QUERY_ATTRIBUTES = 0x08000000
const IN_TRANSACTION = 1
/** A server hangs up on a request beyond its limit, so one of over this many bytes is checked against that first. */
export const LARGE_REQUEST: number = 2 ** 20
/** How long the statements behind one that was stopped may go on. They may be waiting for the same lock. */
const STRAGGLER_MS = 200

/** One client's traffic. It lasts as long as the client does, however often that is borrowed. */
export class Link {
  alive = true
  /** Whether requests may be written before the earlier ones are answered. */
  pipelines = false
  readonly client: Client
  readonly isMariaDb: boolean
  readonly prelude: Prelude = new Prelude((sql, ended) => this.#quiet(sql, ended))
  /** Told what statements do to the session. */
  watcher: Watcher | undefined
  /** Told when the connection is lost. */
  onLost: (() => void) | undefined
  /** Has the server end the session, from another connection. */
  kill: (() => Promise<void>) | undefined
  readonly #layouts: Layouts
  readonly #attributes: boolean
  /** Set where an idle connection is not to keep the process alive. */
  readonly #owned: boolean
  readonly #onError = (error: unknown): void => this.lose(error)
  readonly #onClose = (): void => this.lose(new Error('The server closed the connection.'))
  #settle: ((error: unknown) => void) | undefined
  #stragglers: NodeJS.Timeout | undefined
  #maxPacket: number | undefined

  constructor(client: Client, layouts: Layouts, owned: boolean) {
    this.client = client
    this.isMariaDb = client._handshakePacket.serverVersion.includes('MariaDB')
    this.#layouts = layouts
    this.#owned = owned
    this.#attributes = (client.config.clientFlags & client.serverCapabilityFlags & QUERY_ATTRIBUTES) !== 0
    client.on('error', this.#onError)
    client.stream.once('close', this.#onClose)
  }

  get inTransaction(): boolean {
    return this.alive && (this.prelude.begins || (this.client.serverStatus & IN_TRANSACTION) !== 0)
  }

  /** The step that runs a statement as text. */
  query(sql: string, sink: ResultSink = new CountingSink()): Exchange {
    return this.exchange(queryRequest(sql, this.#attributes), statementOf(sql), sink)
  }

  /** The step that runs the prepared statement with this number. */
  execute(id: number, statement: Statement, values: readonly unknown[], sink: ResultSink): Exchange {
    return this.exchange(executeRequest(id, values, this.#attributes), statement, sink)
  }

  exchange(request: Request, statement: Statement, sink: ResultSink): Exchange {
    return new Exchange(request, statement, this.#layouts, sink, this.watcher)
  }

  /** Runs one of the driver's own statements, and gives its rows as text. */
  async ask(sql: string): Promise<(string | null)[][]> {
    const sink = new TextRows()
    await this.send([this.query(sql, sink)])
    return sink.texts
  }

  /** Sends steps, together where it may, and rejects with the first error of one that is not optional. */
  send(steps: readonly Step[]): Promise<void> {
    const simple = this.prelude.empty && (steps.length === 1 || this.pipelines) && !steps.some(isLarge)
    return simple ? this.#write(steps) : this.#sendWithCare(steps)
  }

  /** Closes a prepared statement, which takes no round trip. */
  close(id: number): void {
    // A pool's owner may have ended the client, which then answers every command with an error event.
    if (!this.alive || this.client.addCommand === this.client._addCommandClosedState) return
    this.client.addCommand(new Pipeline([{ request: closeRequest(id), error: undefined }], () => undefined))
  }

  /** Fails what is running, and cuts the socket. */
  lose(error: unknown): void {
    if (!this.alive) return
    this.alive = false
    this.client.destroy()
    this.client.stream.destroy()
    this.onLost?.()
    this.#settle?.(error)
  }

  /** Stops listening, for a client that lives on. */
  detach(): void {
    this.client.off('error', this.#onError)
    this.client.stream.off('close', this.#onClose)
  }

  async #sendWithCare(steps: readonly Step[]): Promise<void> {
    const large = steps.filter(isLarge)
    for (const { request } of large) await this.#checkSize(request)
    const together = this.pipelines && large.length === 0
    const { vital, use } = this.prelude.take(this.inTransaction && !this.prelude.begins)
    const confirmFirst = use.length > 0 && !mayFollowSwitch(steps)
    const parts = confirmFirst ? [[...vital, ...use], steps] : [[...vital, ...use, ...steps]]
    try {
      for (const part of together ? parts : parts.flat().map((step) => [step])) await this.#write(part)
    } finally {
      const failed = vital.find(({ error }) => error !== undefined)
      // Cutting the connection rolls back whatever ran behind it.
      if (failed !== undefined) this.lose(failed.error)
    }
  }

  async #checkSize({ size }: Request): Promise<void> {
    this.#maxPacket ??= Number((await this.ask('select @@max_allowed_packet limit 1'))[0]?.[0] ?? Infinity)
    if (size < this.#maxPacket) return
    const message = `The statement takes ${size} bytes, and the server's max_allowed_packet is ${this.#maxPacket}.`
    throw new QuernError('LIMIT_EXCEEDED', message)
  }

  #write(steps: readonly Step[]): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#owned) this.client.stream.ref()
      this.#queue(steps, (error) => {
        if (error === undefined) {
          this.#rest()
          resolve()
        } else this.#recover(() => reject(this.alive ? noteSurvival(error) : error))
      })
    })
  }

  /** Calls `done` once, even if the connection is lost. */
  #queue(steps: readonly Step[], done: (error: unknown) => void): void {
    const settle = (error: unknown): void => {
      if (this.#settle !== settle) return
      this.#settle = undefined
      if (this.#stragglers !== undefined) clearTimeout(this.#stragglers)
      this.#stragglers = undefined
      if (error !== undefined && isFatal(error)) this.lose(error)
      done(error)
    }
    this.#settle = settle
    if (!this.alive) settle(new Error('The connection has been lost.'))
    else this.client.addCommand(new Pipeline(steps, settle, steps.length > 1 ? this.#failedEarly : undefined))
  }

  readonly #failedEarly = (error: unknown): void => {
    if (!wasWaiting(error)) return
    this.#stragglers ??= setTimeout(() => {
      // A cut alone would leave the server waiting, with the locks that it already has.
      void this.kill?.().catch(() => undefined)
      this.lose(error)
    }, STRAGGLER_MS)
  }

  /** An error does not say whether it ended the transaction or the session, so the server is asked. */
  #recover(done: () => void): void {
    this.#queue([this.query('do 0')], (failure) => {
      // A KILL QUERY that was meant for the statement may have hit this one.
      if (failure !== undefined && this.alive && errnoOf(failure) === INTERRUPTED) return this.#recover(done)
      if (failure !== undefined) this.lose(failure)
      this.#rest()
      done()
    })
  }

  /** A statement whose effect on the session the driver already knows. */
  #quiet(sql: string, ended?: (failed: boolean) => void): Step {
    const request = queryRequest(sql, this.#attributes)
    const watcher: Watcher = { changed: () => undefined, ran: (_statement, failed) => ended?.(failed) }
    return new Exchange(request, statementOf('do 0'), this.#layouts, new CountingSink(), watcher)
  }

  #rest(): void {
    if (this.#owned) this.client.stream.unref()
  }
}

/**
 * Whether steps may be sent before a change of database is confirmed. Should it fail, a statement that is only
 * prepared is closed unrun. A harmless read has run in the database where it was prepared, and its rows are dropped.
 */
function mayFollowSwitch(steps: readonly Step[]): boolean {
  return (
    steps.every((step) => step instanceof Prepare) ||
    steps.every((step) => step instanceof Exchange && step.statement.prepared && step.statement.harmless)
  )
}

function isLarge({ request }: Step): boolean {
  return request.length() > LARGE_REQUEST
}
