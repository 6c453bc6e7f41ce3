import type { TransactionOptions } from '../api/call-options.js'
import { Call, checkCommitted } from '../connections/call.js'
import type { ControlKind } from '../connections/commands.js'
import type { Pool } from '../connections/pool.js'
import type { Stop } from '../connections/stop.js'
import type { Engine } from '../engine/engine.js'
import { aborted, Level } from '../engine/level.js'
import { Session } from '../engine/session.js'
import { QuernError } from '../errors/quern-error.js'
import { retrace } from '../errors/retrace.js'
import { type Bracket, modeOf, savepointBracket, transactionBracket } from './syntax.js'

const NO_LIMIT = { timeoutMs: 0 }

/** A transaction or savepoint, from its BEGIN to its end. Call one of `commit` and `rollback`, once. */
export class OpenTransaction {
  readonly level: Level
  readonly #engine: Engine
  readonly #home: Pool | Level
  readonly #stop: Stop
  readonly #bracket: Bracket

  private constructor(engine: Engine, home: Pool | Level, stop: Stop, level: Level, bracket: Bracket) {
    this.#engine = engine
    this.#home = home
    this.#stop = stop
    this.level = level
    this.#bracket = bracket
  }

  /** Opens one on a connection from a pool, or inside a level. A `lazy` BEGIN goes out with the first statement. */
  static async begin(
    engine: Engine,
    home: Pool | Level,
    options: TransactionOptions | undefined,
    stop: Stop,
    lazy: boolean,
  ): Promise<OpenTransaction> {
    const parent = home instanceof Level ? home : undefined
    const mode = modeOf(options, parent?.mode)
    const bracket = parent?.transactional
      ? savepointBracket(engine.dialect, `quern_${parent.depth + 1}`)
      : transactionBracket(engine.dialect, mode)
    // Under ambient context every promise costs, so only what is really pending is awaited.
    if (parent !== undefined) await parent.takeTurn(stop)
    const granted = parent?.session.connection ?? home.acquire(stop)
    const session = parent?.session ?? new Session(granted instanceof Promise ? await granted : granted, home.driver)
    const transaction = new OpenTransaction(engine, home, stop, new Level(session, parent, mode, stop), bracket)
    await transaction.#open(lazy && transaction.level.depth === 0)
    return transaction
  }

  /** Waits for the statements already started, and commits. If it cannot, it rolls back and throws. */
  async commit(): Promise<void> {
    const { level } = this
    const stop = this.#stop
    level.live = false
    try {
      await level.turns.take(stop)
      stop.check()
      if (level.doom !== undefined) throw aborted(level.doom)
      await this.#send(this.#bracket.commit, level.depth === 0 ? 'commit' : undefined)
      if (level.orphaned && level.doom !== undefined) throw aborted(level.doom)
      if (level.depth === 0) checkCommitted(level.session.connection)
    } catch (error) {
      await this.rollback(error)
      throw retrace(error)
    }
    const actions = level.afterCommit.splice(0)
    const heir = level.parent?.transactional ? level.parent : undefined
    // Handed on before the turn is, since the outer commit may be next in line.
    for (const action of actions) heir?.afterCommit.push(action)
    if (this.#bracket.reset.length > 0) await this.#leave()
    else this.#release()
    if (heir !== undefined) return
    const engine = this.#engine
    for (const action of actions) await engine.resources.afterCommit(() => engine.within(this.#home, action))
  }

  /** Stops what is running and rolls back. It never fails: the error that led here is the one to report. */
  async rollback(cause?: unknown): Promise<void> {
    const { level } = this
    const { connection } = level.session
    const reason = new QuernError('TRANSACTION_ABORTED', 'The transaction was rolled back.', { cause })
    level.abandon(this.#stop.reason ?? reason)
    try {
      await this.#send(this.#bracket.rollback, undefined, () => connection.alive && connection.inTransaction)
    } catch (error) {
      this.#spoil(error)
    }
    if (!level.orphaned && !(connection.alive && connection.inTransaction)) level.parent?.doomAll(level.doom ?? reason)
    await this.#leave()
  }

  async #open(lazy: boolean): Promise<void> {
    const { level } = this
    const { parent } = level
    if (parent !== undefined) parent.child = level
    try {
      parent?.admit()
      if (level.depth === 0 && level.session.connection.inTransaction) {
        throw new QuernError('UNSUPPORTED', 'A hand-written transaction is open on this connection. End it first.')
      }
    } catch (error) {
      this.#release()
      throw error
    }
    try {
      await this.#send(this.#bracket.begin, lazy ? 'lazy begin' : undefined)
    } catch (error) {
      this.#spoil(error)
      this.#release()
      throw error
    }
  }

  /** After control has failed, nothing is known of the transaction's state. */
  #spoil(error: unknown): void {
    if (this.level.orphaned) return
    if (this.level.depth === 0) this.level.session.connection.destroy()
    else this.level.doomAll(error as QuernError)
  }

  async #leave(): Promise<void> {
    const { reset } = this.#bracket
    const { connection } = this.level.session
    if (reset.length > 0)
      await this.#send(reset, undefined, () => connection.alive).catch((error) => this.#spoil(error))
    this.#release()
  }

  #release(): void {
    const { parent, session } = this.level
    if (parent === undefined) this.#home.release(session.connection)
    else {
      parent.child = undefined
      parent.patience = undefined
      parent.turns.pass()
    }
  }

  async #send(statements: readonly string[], kind?: ControlKind, needed?: () => boolean): Promise<void> {
    const { level } = this
    const stop = this.#stop
    if (level.orphaned) return
    const call = new Call(this.#engine, level.session, NO_LIMIT)
    try {
      const waiting = call.acquire()
      if (waiting !== undefined) await waiting
      if (level.orphaned || needed?.() === false) return
      // Control is never cancelled, but once a limit has passed it is no longer waited for without end.
      call.limit(this.#engine.timeoutMs)
      stop.listener = () => call.stop(stop.reason as QuernError)
      if (stop.reason !== undefined) stop.listener()
      for (const sql of statements) {
        const running = call.control(sql, kind)
        if (running !== undefined) await running
      }
    } finally {
      stop.listener = undefined
      call.end()
    }
  }
}
