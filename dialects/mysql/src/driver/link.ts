import { type Command, CountingSink, QuernError, type ResultSink } from '@quern/core/extend'
import { LRUCache } from 'lru-cache'
import { afterString } from '../rows/bytes.js'
import type { Layouts } from '../rows/layouts.js'
import type { Client, ServerStatement } from './driver-api.js'
import { Exchange } from './exchange.js'
import { endsConnection } from './explain.js'
import { executeRequest, queryRequest, type Request } from './messages.js'
import { type Statement, statementOf } from './statements.js'

/** The server's own limit, 16,382 by default, is for all its connections together. */
const MOST_STATEMENTS = 250
const QUERY_ATTRIBUTES = 0x08000000
const IN_TRANSACTION = 1
const [UNKNOWN_STATEMENT, NOT_PREPARABLE, TOO_MANY_STATEMENTS, NEEDS_PREPARING] = [1243, 1295, 1461, 1615]
/** A server hangs up on a request beyond its limit, so one of over this many bytes is checked against that first. */
const LARGE_REQUEST = 2 ** 20
/** The commonest plain statements, which need no scan. */
const CONTROL = new Set(['start transaction', 'commit', 'rollback', 'do 0'])

/** One client's statements and state. It lasts as long as the client does, however often that is borrowed. */
export class Link {
  alive = true
  readonly client: Client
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

  constructor(client: Client, layouts: Layouts, prepare: boolean, owned: boolean) {
    this.client = client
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
    return new Promise((resolve, reject) => {
      if (this.#owned) this.client.stream.ref()
      this.#attempt(command, sink, true, (error) => {
        if (error === undefined) {
          this.#rest()
          resolve()
        } else this.#recover(() => reject(error))
      })
    })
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

  #attempt(command: Command, sink: ResultSink, mayRetry: boolean, done: (error: unknown) => void): void {
    const { sql, values, mode } = command
    const cache = mode === 'cached' ? this.#statements : undefined
    const known = cache?.get(sql)
    const again = (): void => this.#attempt(command, sink, false, done)
    if (known !== undefined) {
      this.#send(known, command, sink, (error) => {
        if (error === undefined || !mayRetry || !isStale(error)) return done(error)
        cache?.delete(sql)
        again()
      })
    } else if (mode === 'plain') this.#send(plainStatement(sql), command, sink, done)
    else {
      this.#prepare(sql, (error, prepared) => {
        if (prepared === undefined) {
          const errno = errnoOf(error)
          if (errno === NOT_PREPARABLE && values.length === 0)
            return this.#send(plainStatement(sql), command, sink, done)
          if (errno !== TOO_MANY_STATEMENTS || !mayRetry) return done(error)
          this.#statements?.clear()
          return again()
        }
        const statement = statementOf(sql, prepared)
        cache?.set(sql, statement)
        this.#send(statement, command, sink, (failure) => {
          if (cache === undefined) this.#close(prepared)
          done(failure)
        })
      })
    }
  }

  #prepare(sql: string, done: (error: unknown, statement?: ServerStatement) => void): void {
    const settle = this.#expect(done)
    if (!this.alive) return
    this.client.prepare(sql, (error, statement) => {
      // Their definitions are not needed, and may number thousands.
      if (statement) statement.parameters = []
      settle(error ?? undefined, statement)
    })
  }

  #send(statement: Statement, { sql, values }: Command, sink: ResultSink, done: (error: unknown) => void): void {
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

  #checkSize(request: Request, done: (error: unknown) => void): void {
    const most = this.#maxPacket
    if (most !== undefined) {
      const message = `The statement takes ${request.size} bytes, and the server's max_allowed_packet is ${most}.`
      done(request.size < most ? undefined : new QuernError('LIMIT_EXCEEDED', message))
      return
    }
    const sql = 'select @@max_allowed_packet'
    const add = (row: Buffer, at: number): void => {
      this.#maxPacket = Number(row.toString('latin1', at + 1, afterString(row, at)))
    }
    this.#exchange(
      queryRequest(sql, this.#attributes),
      plainStatement(sql),
      Object.assign(new CountingSink(), { add }),
      (error) => {
        if (error !== undefined) return done(error)
        this.#maxPacket ??= Infinity
        this.#checkSize(request, done)
      },
    )
  }

  #exchange(request: Request, statement: Statement, sink: ResultSink, done: (error: unknown) => void): void {
    const settle = this.#expect((error) => {
      if (statement.changesDatabase) this.#statements?.clear()
      done(error)
    })
    if (this.alive) this.client.addCommand(new Exchange(request, statement, this.#layouts, sink, settle))
  }

  /** Makes sure that `done` is called once, even if the connection is lost. */
  #expect<T>(done: (error: unknown, value?: T) => void): (error: unknown, value?: T) => void {
    const settle = (error: unknown, value?: T): void => {
      if (this.#fail !== settle) return
      this.#fail = undefined
      if (error !== undefined && endsConnection(error)) this.lose(error)
      done(error, value)
    }
    this.#fail = settle
    if (!this.alive) settle(new Error('The connection has been lost.'))
    return settle
  }

  /** An error does not say whether it ended the transaction, so the server is asked. */
  #recover(done: () => void): void {
    const command: Command = { sql: 'do 0', values: [], mode: 'plain', writes: false }
    this.#send(plainStatement(command.sql), command, new CountingSink(), (failure) => {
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

/** The error of a statement that KILL QUERY stopped. */
export const INTERRUPTED = 1317

/** The server's number for an error. */
export function errnoOf(error: unknown): unknown {
  return (error as { readonly errno?: unknown }).errno
}

/** Whether a statement did not run because the server has dropped it, as it does when a pool's owner resets. */
function isStale(error: unknown): boolean {
  const errno = errnoOf(error)
  // An EXECUTE inside a routine can fail with the same number, after the routine has written.
  return errno === NEEDS_PREPARING || (errno === UNKNOWN_STATEMENT && /stmt_execute/.test((error as Error).message))
}

function plainStatement(sql: string): Statement {
  if (!CONTROL.has(sql)) return statementOf(sql, undefined)
  return { prepared: undefined, counting: 'none', changesDatabase: false, description: undefined }
}
