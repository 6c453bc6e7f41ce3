import type { CancelOptions } from '../api/call-options.js'
import type { Connection, Driver } from '../contract/driver.js'
import type { Tenancy } from '../contract/tenancy.js'
import { QuernError } from '../errors/quern-error.js'
import { retrace } from '../errors/retrace.js'
import type { BoundCommand } from '../params/compiler.js'
import { CountingSink } from '../rows/sinks.js'
import type { ControlKind } from './commands.js'
import { asOne, controlCommand } from './commands.js'
import { DealingSink } from './dealing-sink.js'
import type { Doubt } from './health.js'
import { Interruption } from './interruption.js'
import type { Observer } from './observer.js'
import type { Scope } from './scope.js'
import { Stop } from './stop.js'
import { translate } from './translate.js'

/** What a call needs of its database. */
export interface CallHost {
  readonly observer: Observer
  /** The default time limit; 0 for none. */
  readonly timeoutMs: number
  readonly tenancy?: Tenancy | undefined
  /** Told of failures that cast doubt on a pool's other connections. */
  readonly resources?: { doubt(driver: Driver, why: Doubt): void }
}

/** The driver's part of a command. It is given its arguments, so that the usual one needs no closure. */
type Io<T> = (connection: Connection, command: BoundCommand, sink: CountingSink) => T | Promise<T>

const run: Io<void> = (connection, command, sink) => connection.run(command, sink)

/**
 * One caller's use of one connection, from the wait for it to its release. Each step returns a promise only when
 * there is something to wait for, so that a synchronous driver pays for none.
 */
export class Call extends Stop {
  readonly scope: Scope
  /** Set while the caller answers for any transaction that its statements open. */
  managesTransaction = false
  readonly #host: CallHost
  #connection: Connection | undefined = undefined
  #running: 'no' | 'statement' | 'control' = 'no'
  #interruption: Interruption | undefined = undefined
  /** Whether it has sent a write, and whether one that no rollback can undo. */
  #wrote = false
  #stored = false

  constructor(host: CallHost, scope: Scope, options: CancelOptions | undefined) {
    super(options, host.timeoutMs)
    this.scope = scope
    this.#host = host
  }

  /** Available once `acquire` is done. */
  get connection(): Connection {
    if (this.#connection === undefined) throw new QuernError('CLOSED', 'The call has ended and has no connection.')
    return this.#connection
  }

  /** `only` is the call's one command, if it has no other. It may then be given a connection that others share. */
  acquire(only?: BoundCommand): undefined | Promise<void> {
    const granted = this.scope.acquire(this, only)
    if (granted instanceof Promise) return this.#receive(granted)
    this.#connection = granted
    return undefined
  }

  send(command: BoundCommand, sink: CountingSink): void | Promise<void> {
    return this.perform(command, sink, run)
  }

  /** Does the I/O for one command, and reports it to those who listen. */
  perform(command: BoundCommand, sink: CountingSink, io: Io<void>): void | Promise<void> {
    // Fetching a stored write's key or output is part of that write, which a stop has come too late for.
    const firm = this.#stored && !command.writes && !this.managesTransaction
    if (!firm) this.admit(command)
    return this.#host.observer.listening
      ? this.#observed(command, sink, io, firm)
      : this.attempt(command, io, firm, sink)
  }

  /** Sends transaction control. It goes out even if the call has been stopped, and is never cancelled. */
  control(sql: string, kind?: ControlKind): void | Promise<void> {
    const command = controlCommand(sql, kind)
    const sink = new CountingSink()
    return this.#host.observer.listening
      ? this.#observed(command, sink, run, true)
      : this.attempt(command, run, true, sink)
  }

  /** Sends several reads at once, each with its own sink and event, on a connection that has `runAll`. */
  async sendTogether(reads: readonly (readonly [BoundCommand, CountingSink])[]): Promise<void> {
    const commands = reads.map(([command]) => command)
    const sink = new DealingSink(reads.map(([, own]) => own))
    const whole = asOne(commands)
    this.admit(whole)
    const sent = Promise.resolve(this.attempt(whole, (connection) => connection.runAll?.(commands, sink)))
    await (this.#host.observer.listening ? Promise.all(reads.map((read) => this.observe(...read, () => sent))) : sent)
  }

  /** Reports a command to those who listen. It lasts as long as `work` does. */
  observe(command: BoundCommand, sink: CountingSink, work: () => unknown): Promise<void> {
    const { observer, tenancy } = this.#host
    return observer.observe(command, sink, { driver: this.scope.driver, schema: tenancy?.schemas?.[0] }, work)
  }

  /** Throws if the command may not be sent. */
  admit(command: BoundCommand): void {
    try {
      this.check()
      this.scope.admit?.()
      if (command.traits?.control || command.traits?.commitsSilently) this.#admitEnding(command)
    } catch (error) {
      // A job stopped between two of its writes is half done, so its transaction must not commit.
      if (this.#wrote && this.reason !== undefined) this.scope.settled?.(error as QuernError)
      throw retrace(error, command.sql)
    }
  }

  /** Does some of a command's I/O, and turns its failure into Quern's. A `firm` step is never cancelled. */
  attempt<T>(command: BoundCommand, io: Io<T>, firm = false, sink?: CountingSink): T | Promise<T> {
    const { connection } = this
    const inTransaction = connection.inTransaction
    const followsStored = firm && this.#stored && !command.traits?.control
    if (!connection.alive) {
      const lost = new QuernError('CONNECTION', 'The connection was lost before the statement was sent.')
      throw this.#failed(lost, command, followsStored)
    }
    const commits = followsStored || (inTransaction ? command.traits?.commits === true : command.writes)
    this.#wrote ||= command.writes
    this.#stored ||= commits
    let outcome: T | Promise<T>
    try {
      outcome = io(connection, command, sink as CountingSink)
    } catch (error) {
      throw this.#failed(error, command, commits)
    }
    if (outcome instanceof Promise) return this.#pending(outcome, command, firm, inTransaction, commits)
    return firm ? outcome : this.#succeeded(outcome, command, inTransaction)
  }

  override end(): void {
    super.end()
    this.release()
  }

  /** Gives the connection back, if it has one. */
  release(): void {
    const connection = this.#connection
    this.#connection = undefined
    if (connection !== undefined) this.scope.release(connection)
  }

  protected override stopping(): void {
    if (this.#running === 'no') super.stopping()
    else this.#interruption ??= new Interruption(this.connection, this.#running === 'statement')
  }

  // These three stand apart so that their closures cost the synchronous path nothing.
  #receive(granted: Promise<Connection>): Promise<void> {
    return granted.then((connection) => {
      this.#connection = connection
    })
  }

  #observed(command: BoundCommand, sink: CountingSink, io: Io<void>, firm: boolean): Promise<void> {
    return this.observe(command, sink, () => this.attempt(command, io, firm, sink))
  }

  #pending<T>(io: Promise<T>, command: BoundCommand, firm: boolean, wasOpen: boolean, commits: boolean): Promise<T> {
    const stoppable = !firm || (!wasOpen && command.traits?.control === true && this.connection.cancelsBegin === true)
    this.#running = stoppable ? 'statement' : 'control'
    if (this.reason !== undefined) this.stopping()
    return io.then(
      (value) => {
        this.#running = 'no'
        if (this.#interruption === undefined) return firm ? value : this.#succeeded(value, command, wasOpen)
        return this.#settle().then(() => {
          // A write that got through stands. A read may have been cut short without an error.
          if (!firm && !command.writes) throw this.#failed(this.error(), command, false)
          return firm ? value : this.#succeeded(value, command, wasOpen)
        })
      },
      async (error: unknown) => {
        this.#running = 'no'
        const lost = !this.connection.alive
        if (this.#interruption !== undefined) await this.#settle()
        throw this.#failed(error, command, commits, lost, stoppable)
      },
    )
  }

  async #settle(): Promise<void> {
    await this.#interruption?.settle()
    this.#interruption = undefined
  }

  #admitEnding({ traits }: BoundCommand): void {
    const { pinned, transactional } = this.scope
    if (traits?.commitsSilently && transactional) {
      const message = 'This statement would commit the open transaction on this database. Run it outside one.'
      throw new QuernError('UNSUPPORTED', message)
    }
    if (traits?.control && (transactional || !(pinned || this.managesTransaction))) {
      const message = 'Transaction control cannot be sent as a statement here. Use transaction() or begin().'
      throw new QuernError('INVALID_STATEMENT', message)
    }
  }

  #succeeded<T>(value: T, command: BoundCommand, wasInTransaction: boolean): T {
    const { scope } = this
    if (scope.pinned) scope.settled?.(undefined)
    else if (!wasInTransaction && !this.managesTransaction && this.connection.inTransaction) {
      throw leftOpen('The statement', command.sql)
    }
    return value
  }

  /** `commits` says that the statement's effect may be lasting even though no answer came. */
  #failed(cause: unknown, command: BoundCommand, commits: boolean, lost = false, stoppable = false): QuernError {
    const { driver } = this.scope
    let error = translate(cause, driver, command)
    if (error.code === 'CONNECTION') this.#host.resources?.doubt(driver, 'lost')
    else if (driver.probe?.refusesWrites(cause)) this.#host.resources?.doubt(driver, 'read-only')
    if (commits && (lost || error.code === 'CONNECTION')) {
      const message = 'The connection was lost before the answer came, so the change may or may not have been stored.'
      error = new QuernError('COMMIT_UNKNOWN', message, { cause })
    } else if (this.reason !== undefined && (stoppable || lost)) error = this.error(cause)
    retrace(error, command.sql)
    this.scope.settled?.(error)
    return error
  }
}

/** The error for hand-written SQL that opened a transaction and did not end it. */
export function leftOpen(what: string, sql?: string): QuernError {
  const message = `${what} left a transaction open, so it was rolled back. End it there, or use transaction().`
  return new QuernError('INVALID_STATEMENT', message, { sql })
}

/** Where a database counts BEGINs, a hand-written one turns the outermost COMMIT into one that stores nothing. */
export function checkCommitted(connection: Connection): void {
  if (connection.alive && connection.inTransaction) throw leftOpen('A statement')
}
