import type { TransactionOptions } from '../api/call-options.js'
import type { Pool } from '../connections/pool.js'
import { Stop } from '../connections/stop.js'
import type { Engine } from '../engine/engine.js'
import { Level } from '../engine/level.js'
import type { Held } from '../engine/pin.js'
import { QuernError } from '../errors/quern-error.js'
import { checkTransactionOptions } from './check-options.js'
import { OpenTransaction } from './open-transaction.js'

/** A transaction that its holder ends, or else its signal, its time limit or the closing of what it stands in. */
export class HeldTransaction implements Held {
  readonly level: Level
  readonly #transaction: OpenTransaction
  readonly #engine: Engine
  readonly #stop: Stop
  #ending: Promise<void> | undefined
  #committed = false

  private constructor(transaction: OpenTransaction, engine: Engine, stop: Stop) {
    this.level = transaction.level
    this.#transaction = transaction
    this.#engine = engine
    this.#stop = stop
    engine.resources.held.add(this)
    stop.listener = () => void this.rollback()
    if (stop.reason !== undefined) stop.listener()
  }

  static async begin(
    engine: Engine,
    scope: Pool | Level,
    options: TransactionOptions | undefined,
  ): Promise<HeldTransaction> {
    checkTransactionOptions(options, 'begin')
    const home = scope.transactional ? engine.separate(scope) : scope
    const stop = new Stop(options, 0)
    engine.resources.enter()
    try {
      const transaction = await OpenTransaction.begin(engine, home, options, stop, false)
      if (home instanceof Level) home.patience = { ms: engine.pool.patience.ms, error: stillOpen }
      return new HeldTransaction(transaction, engine, stop)
    } catch (error) {
      stop.end()
      engine.resources.exit()
      throw error
    }
  }

  async commit(): Promise<void> {
    if (this.#ending !== undefined) {
      if (this.#stop.reason !== undefined && !this.#committed) throw this.#stop.error()
      throw new QuernError('CLOSED', 'The transaction has already ended.')
    }
    this.#stop.listener = undefined
    await this.#end(this.#transaction.commit())
    this.#committed = true
  }

  /** Does nothing if it has been rolled back, so that it is safe in a `catch` after a failed commit. */
  async rollback(): Promise<void> {
    await this.dispose()
    if (this.#committed) throw new QuernError('CLOSED', 'The transaction has already been committed.')
  }

  /** Rolls back unless it has ended. */
  async dispose(): Promise<void> {
    await (this.#ending?.catch(() => undefined) ?? this.#end(this.#transaction.rollback()))
  }

  abort(reason: QuernError): void {
    if (this.#ending === undefined) this.#stop.stop(reason)
  }

  #end(ending: Promise<void>): Promise<void> {
    this.#ending = ending.finally(() => {
      this.#stop.end()
      this.#engine.resources.held.delete(this)
      this.#engine.resources.exit()
    })
    return this.#ending
  }
}

function stillOpen(): QuernError {
  const message = 'The pinned connection stayed in a transaction from begin(). Make the call on that, or end it first.'
  return new QuernError('POOL_TIMEOUT', message)
}
