import type { CancelOptions, TransactionOptions } from '../api/call-options.js'
import type { DatabaseOptions } from '../api/database-options.js'
import type { Database, ManualTransaction, Queryable } from '../api/queryable.js'
import type { Source } from '../contract/source.js'
import type { Ambient } from '../engine/ambient.js'
import { Engine } from '../engine/engine.js'
import { Resources } from '../engine/resources.js'
import { QuernError } from '../errors/quern-error.js'
import { retrace } from '../errors/retrace.js'
import { HeldTransaction } from '../transactions/held-transaction.js'
import { withPinned } from '../transactions/with-pinned.js'
import { ConnectionHandle, checkCallback, Handle, TransactionHandle } from './handle.js'

/**
 * Opens a database from a dialect package's source. It returns at once: the driver loads and connects on first use.
 *
 * @example
 * await using db = connect(source, { naming: 'camelCase' })
 */
export function connect(source: Source, options?: DatabaseOptions): Database {
  const engine = openEngine(source, options)
  return new DatabaseHandle(() => engine)
}

/** The engine for a source. Those that are given one `ambient` share it. */
export function openEngine(source: Source, options: DatabaseOptions = {}, ambient?: Ambient): Engine {
  const engine: Engine = new Engine(
    new Resources(source, options, (level) => new ConnectionHandle(engine, level), ambient),
  )
  return engine
}

/** A `Database` over whichever engine the function gives at the time of each call. */
export class DatabaseHandle extends Handle implements Database {
  readonly #engine: () => Engine

  constructor(engine: () => Engine) {
    super({ engine, scope: (current) => current.scope() })
    this.#engine = engine
  }

  async begin(options?: TransactionOptions): Promise<ManualTransaction> {
    try {
      const engine = this.#engine()
      return new ManualHandle(engine, await HeldTransaction.begin(engine, engine.scope(), options))
    } catch (error) {
      throw retrace(error)
    }
  }

  async withConnection<T>(work: (connection: Queryable) => T | PromiseLike<T>): Promise<T> {
    checkCallback(work, 'withConnection')
    const engine = this.#engine()
    return await withPinned(engine, engine.scope(), (level) => work(new ConnectionHandle(engine, level)))
  }

  outside<T>(work: () => T): T {
    checkCallback(work, 'outside')
    return this.#engine().within(undefined, work)
  }

  async ping(options?: CancelOptions): Promise<void> {
    await this.execute('select 1', undefined, options)
  }

  async close(): Promise<void> {
    const engine = this.#engine()
    if (engine.enclosed) {
      const message = 'close() would wait for the transaction or pinned connection that it is called in. Call it after.'
      throw new QuernError('UNSUPPORTED', message)
    }
    await engine.resources.close()
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }
}

class ManualHandle extends TransactionHandle implements ManualTransaction {
  readonly #held: HeldTransaction

  constructor(engine: Engine, held: HeldTransaction) {
    super(engine, held.level)
    this.#held = held
  }

  async commit(): Promise<void> {
    try {
      await this.#held.commit()
    } catch (error) {
      throw retrace(error)
    }
  }

  rollback(): Promise<void> {
    return this.#held.rollback()
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#held.dispose()
  }
}
