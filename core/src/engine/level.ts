import type { Scope, Yielder } from '../connections/scope.js'
import type { Stop } from '../connections/stop.js'
import type { Patience } from '../connections/wait-queue.js'
import type { Connection, Driver } from '../contract/driver.js'
import type { TransactionMode } from '../contract/transactions.js'
import { QuernError } from '../errors/quern-error.js'
import type { Session } from './session.js'
import { Turns } from './turns.js'

/**
 * A pinned connection, a transaction or a savepoint. Its statements and the levels nested in it take turns: a nested
 * level keeps the turn until it ends, so that rolling it back can undo nobody else's work.
 */
export class Level implements Scope {
  readonly driver: Driver
  readonly pinned = true
  readonly session: Session
  readonly parent: Level | undefined
  /** Set on a transaction and its savepoints. */
  readonly mode: TransactionMode | undefined
  readonly transactional: boolean
  /** 0 for a transaction, 1 for a savepoint in it, and so on. */
  readonly depth: number
  readonly afterCommit: (() => unknown)[] = []
  readonly turns = new Turns()
  /** Whether it still takes calls. */
  live = true
  /** The first failure, after which it can only be rolled back. */
  doom: QuernError | undefined
  /** Whether a level around it has been rolled back, so that it must send nothing more. */
  orphaned = false
  child: Level | undefined
  /** Set while the child is one that its holder ends, and might never. */
  patience: Patience | undefined
  readonly #stop: Stop | undefined

  constructor(session: Session, parent?: Level, mode?: TransactionMode, stop?: Stop) {
    this.#stop = stop
    this.driver = session.driver
    this.session = session
    this.parent = parent
    this.mode = mode
    this.transactional = mode !== undefined
    this.depth = parent?.transactional ? parent.depth + 1 : 0
  }

  get keepsSettings(): boolean {
    return this.parent?.keepsSettings ?? !this.transactional
  }

  /** Waits until no other statement or nested level of this one is under way. */
  takeTurn(caller: Stop): undefined | Promise<undefined> {
    if (!this.live) throw this.#ended()
    // No timer fires between the statements of a synchronous driver, so the time limits are read here.
    for (let level: Level | undefined = this; level !== undefined; level = level.parent) level.#stop?.check()
    this.admit()
    return this.turns.take(caller, this.patience)
  }

  acquire(caller: Stop): Connection | Promise<Connection> {
    return this.takeTurn(caller)?.then(() => this.#takeWire(caller)) ?? this.#takeWire(caller)
  }

  release(): void {
    this.session.release()
    this.turns.pass()
  }

  admit(): void {
    if (this.doom !== undefined) throw aborted(this.doom)
  }

  settled(error: QuernError | undefined): void {
    if (!this.transactional) return
    const { alive, inTransaction } = this.session.connection
    if (alive && inTransaction) {
      this.doom ??= error
      return
    }
    const lost = error ?? new QuernError('TRANSACTION_ABORTED', 'A statement ended the transaction on the server.')
    this.doomAll(lost)
    if (error === undefined) throw lost
  }

  offer(yielder: Yielder): () => void {
    this.turns.offer(yielder)
    return this.session.offer(yielder)
  }

  /** Dooms this level and every transaction level around it. */
  doomAll(error: QuernError): void {
    for (let level: Level | undefined = this; level?.transactional; level = level.parent) level.doom ??= error
  }

  /** Takes no more calls, here or in any nested level, and stops the statement that is running. */
  abandon(reason: QuernError): void {
    for (let level: Level | undefined = this; level !== undefined; level = level.child) {
      level.live = false
      level.doom ??= reason
      if (level !== this) level.orphaned = true
      const { doom } = level
      level.turns.dismiss(() => aborted(doom))
    }
    if (!this.orphaned) this.session.user?.stop(reason)
  }

  #ended(): QuernError {
    const what = this.transactional ? 'transaction' : 'pinned connection'
    const cause = this.#stop?.reason
    const why = cause?.message ?? 'Await the call inside it, or start it with db.outside().'
    return new QuernError('CLOSED', `The ${what} that this call belongs to has ended. ${why}`, { cause })
  }

  #takeWire(caller: Stop): Connection | Promise<Connection> {
    const giveUp = (error: unknown): never => {
      this.turns.pass()
      throw error
    }
    try {
      // An orphan must not even queue: the connection may by now be another caller's.
      this.admit()
      const granted = this.session.acquire(caller)
      return granted instanceof Promise ? granted.catch(giveUp) : granted
    } catch (error) {
      return giveUp(error)
    }
  }
}

/** The error for work in a transaction that an earlier failure has doomed. */
export function aborted(cause: QuernError): QuernError {
  const message = `The transaction can only be rolled back, after this: ${cause.message} To recover from an error, run the statement in a nested transaction.`
  return new QuernError('TRANSACTION_ABORTED', message, { cause })
}
