import { type Command, CountingSink, QuernError, type ResultSink } from '@quern/core/extend'
import { LRUCache } from 'lru-cache'
import type { Layouts } from '../rows/layouts.js'
import type { Client, ServerStatement } from './driver-api.js'
import { Exchange } from './exchange.js'
import { errnoOf, INTERRUPTED, isFatal, isStale, noteSurvival } from './explain.js'
import { kindOf, takesKinds, wouldAlter } from './kept-types.js'
import { executeRequest, queryRequest, type Request } from './messages.js'
import { Session } from './session.js'
import { type Statement, statementOf } from './statements.js'
import { TextRows } from './text-rows.js'

/** The server's own limit, 16,382 by default, is for all its connections together. */
const MOST_STATEMENTS = 250
const QUERY_ATTRIBUTES = 0x08000000
const IN_TRANSACTION = 1
const [NOT_PREPARABLE, TOO_MANY_STATEMENTS] = [1295, 1461]
/** A server hangs up on a request beyond its limit, so one of over this many bytes is checked against that first. */
const LARGE_REQUEST = 2 ** 20
/** A statement with more values than this is kept prepared for one mix of their kinds only. */
const MOST_VARIED = 64

type Done = (error: unknown) => void

/** One client's statements and state. It lasts as long as the client does, however often that is borrowed. */
export class Link {
  alive = true
  readonly client: Client
  readonly isMariaDb: boolean
  readonly session: Session = new Session(this)
  readonly #layouts: Layouts
  readonly #statements: LRUCache<string, Statement> | undefined
  readonly #attributes: boolean
  /** Set where an idle connection is not to keep the process alive. */
  readonly #owned: boolean
  readonly #onError = (error: unknown): void => this.lose(error)
  readonly #onClose = (): void => this.lose(new Error('The server closed the connection.'))
  #fail: ((error: unknown) => void) | undefined
  #maxPacket: number | undefined
  /** Told when the connection is lost. */
  onLost: (() => void) | undefined
  onDatabaseChange: (() => void) | undefined

  constructor(client: Client, layouts: Layouts, prepare: boolean, owned: boolean) {
    this.client = client
    this.isMariaDb = client._handshakePacket.serverVersion.includes('MariaDB')
    this.#layouts = layouts
    this.#owned = owned
    this.#attributes = (client.config.clientFlags & client.serverCapabilityFlags & QUERY_ATTRIBUTES) !== 0
    const dispose = ({ prepared }: Statement): void => this.#close(prepared)
    this.#statements = prepare ? new LRUCache({ max: MOST_STATEMENTS, dispose }) : undefined
    client.on('error', this.#onError)
    client.stream.once('close', this.#onClose)
  }

  get inTransaction(): boolean {
    return this.alive && (this.client.serverStatus & IN_TRANSACTION) !== 0
  }

  run(command: Command, sink: ResultSink): Promise<void> {
    return this.#work((done) => this.#attempt(command, sink, true, done))
  }

  /** Runs one of the driver's own statements, and gives its rows as text. */
  async ask(sql: string): Promise<(string | null)[][]> {
    const sink = new TextRows()
    await this.run({ sql, values: [], mode: 'plain', writes: false }, sink)
    return sink.texts
  }

  /** Prepares a statement without running it, and gives the protocol's type for each of its parameters. */
  async parameterTypes(sql: string): Promise<readonly number[]> {
    let types: readonly number[] = []
    await this.#work((done) =>
      this.#prepare(sql, (error, prepared) => {
        if (prepared === undefined) return done(error)
        types = prepared.parameters.map(({ columnType }) => columnType)
        this.#close(prepared)
        done(undefined)
      }),
    )
    return types
  }

  /** Has a statement prepared anew when it next runs. */
  forget(sql: string): void {
    for (const key of [...(this.#statements?.keys() ?? [])]) if (key.endsWith(sql)) this.#statements?.delete(key)
  }

  /** Fails what is running, and cuts the socket. */
  lose(error: unknown): void {
    if (!this.alive) return
    this.alive = false
    this.client.destroy()
    this.client.stream.destroy()
    this.onLost?.()
    this.#fail?.(error)
  }

  /** Closes its statements and stops listening, for a client that lives on. */
  detach(): void {
    this.#statements?.clear()
    this.client.off('error', this.#onError)
    this.client.stream.off('close', this.#onClose)
  }

  #work(start: (done: Done) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#owned) this.client.stream.ref()
      start((error) => {
        if (error === undefined) {
          this.#rest()
          resolve()
        } else this.#recover(() => reject(this.alive ? noteSurvival(error) : error))
      })
    })
  }

  #attempt(command: Command, sink: ResultSink, mayRetry: boolean, done: Done): void {
    const { sql, values, mode } = command
    const cache = mode === 'cached' ? this.#statements : undefined
    let key = sql
    let known = cache?.get(key)
    if (known !== undefined && !this.isMariaDb && !takesKinds(known, values)) {
      if (values.length <= MOST_VARIED) key = `${values.map(kindOf).join('')}\0${sql}`
      known = key === sql ? undefined : cache?.get(key)
    }
    if (known !== undefined && !this.isMariaDb && wouldAlter(known, values)) known = undefined
    if (known !== undefined) {
      const statement = known
      this.#send(statement, command, sink, (error) => {
        if (error === undefined || !mayRetry || !isStale(error, statement)) return done(error)
        cache?.delete(key)
        this.#attempt(command, sink, false, done)
      })
    } else if (mode === 'plain') this.#send(statementOf(sql), command, sink, done)
    else {
      this.#prepare(sql, (error, prepared) => {
        if (prepared === undefined) {
          const unprepared = errnoOf(error) === NOT_PREPARABLE && values.length === 0
          return unprepared ? this.#send(statementOf(sql), command, sink, done) : done(error)
        }
        const statement = statementOf(sql, prepared)
        takesKinds(statement, values)
        cache?.set(key, statement)
        this.#send(statement, command, sink, (failure) => {
          if (cache === undefined) this.#close(prepared)
          done(failure)
        })
      })
    }
  }

  #prepare(sql: string, done: (error: unknown, statement?: ServerStatement) => void, mayRetry = true): void {
    const settle = this.#expect<ServerStatement>((error, statement) => {
      if (error !== undefined && errnoOf(error) === TOO_MANY_STATEMENTS && mayRetry) {
        this.#statements?.clear()
        return this.#prepare(sql, done, false)
      }
      done(error, statement)
      // Their definitions are needed no longer, and may number thousands.
      if (statement) statement.parameters = []
    })
    if (this.alive) this.client.prepare(sql, (error, statement) => settle(error ?? undefined, statement))
  }

  #send(statement: Statement, { sql, values }: Command, sink: ResultSink, done: Done): void {
    const { prepared } = statement
    if (values.length !== (prepared?.parameterCount ?? 0)) {
      const message =
        'The server finds other parameters in this statement than Quern does. Check its quotes and comments.'
      done(new QuernError('INVALID_STATEMENT', message))
      return
    }
    const request = prepared
      ? executeRequest(prepared.id, values, this.#attributes)
      : queryRequest(sql, this.#attributes)
    if (request.length() <= LARGE_REQUEST) this.#exchange(request, statement, sink, done)
    else this.#checkSize(request, (error) => (error ? done(error) : this.#exchange(request, statement, sink, done)))
  }

  #checkSize(request: Request, done: Done): void {
    const most = this.#maxPacket
    if (most !== undefined) {
      const message = `The statement takes ${request.size} bytes, and the server's max_allowed_packet is ${most}.`
      done(request.size < most ? undefined : new QuernError('LIMIT_EXCEEDED', message))
      return
    }
    const sql = 'select @@max_allowed_packet limit 1'
    const sink = new TextRows()
    this.#exchange(queryRequest(sql, this.#attributes), statementOf(sql), sink, (error) => {
      if (error !== undefined) return done(error)
      this.#maxPacket = Number(sink.texts[0]?.[0] ?? Infinity)
      this.#checkSize(request, done)
    })
  }

  #exchange(request: Request, statement: Statement, sink: ResultSink, done: Done): void {
    const settle = this.#expect((error) => {
      if (statement.changesDatabase) {
        this.#statements?.clear()
        this.onDatabaseChange?.()
      }
      // The server does not report what a routine set before it failed, and a proxy may pass on no report at all.
      if (statement.changesSettings || (error !== undefined && !statement.atomic)) this.session.changed()
      done(error)
    })
    if (this.alive) this.client.addCommand(new Exchange(request, statement, this.#layouts, sink, this.session, settle))
  }

  /** Makes sure that `done` is called once, even if the connection is lost. */
  #expect<T>(done: (error: unknown, value?: T) => void): (error: unknown, value?: T) => void {
    const settle = (error: unknown, value?: T): void => {
      if (this.#fail !== settle) return
      this.#fail = undefined
      if (error !== undefined && isFatal(error)) this.lose(error)
      done(error, value)
    }
    this.#fail = settle
    if (!this.alive) settle(new Error('The connection has been lost.'))
    return settle
  }

  /** An error does not say whether it ended the transaction or the session, so the server is asked. */
  #recover(done: () => void): void {
    const command: Command = { sql: 'do 0', values: [], mode: 'plain', writes: false }
    this.#send(statementOf(command.sql), command, new CountingSink(), (failure) => {
      // A KILL QUERY that was meant for the statement may have hit this one.
      if (failure !== undefined && this.alive && errnoOf(failure) === INTERRUPTED) return this.#recover(done)
      if (failure !== undefined) this.lose(failure)
      this.#rest()
      done()
    })
  }

  #rest(): void {
    if (this.#owned) this.client.stream.unref()
  }

  #close(prepared: ServerStatement | undefined): void {
    // A pool's owner may have ended the client, which then answers every command with an error event.
    if (this.alive && this.client.addCommand !== this.client._addCommandClosedState) prepared?.close()
  }
}
