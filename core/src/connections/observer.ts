import { tracingChannel } from 'node:diagnostics_channel'
import type { DatabaseOptions } from '../api/database-options.js'
import type { QueryEvent } from '../api/results.js'
import type { Command, Driver } from '../contract/driver.js'
import type { CountingSink } from '../rows/sinks.js'
import type { TracedPool, TracedQuery } from './channels.js'

type Hooks = Pick<DatabaseOptions, 'onQuery' | 'onError' | 'logValues'>

/** Where a statement runs. */
interface Origin {
  readonly driver: Driver
  readonly schema: string | undefined
}

/** Tells the caller's hooks and the tracing channel what happens. Nothing that they do changes an outcome. */
export class Observer {
  /** The database's pools, by their drivers. */
  readonly pools = new Map<Driver, TracedPool>()
  readonly #dialect: string
  readonly #hooks: Hooks
  /** `hasSubscribers` is in Node 20.13 and later, but not yet in its types. */
  readonly #channel = tracingChannel('quern:query') as ReturnType<typeof tracingChannel> & { hasSubscribers: boolean }

  constructor(dialect: string, { onQuery, onError, logValues }: Hooks) {
    this.#dialect = dialect
    this.#hooks = { onQuery, onError, logValues }
  }

  get listening(): boolean {
    return this.#hooks.onQuery !== undefined || this.#channel.hasSubscribers
  }

  /** Runs a statement, and reports it when it has ended. */
  observe(command: Command, sink: CountingSink, { driver, schema }: Origin, run: () => unknown): Promise<void> {
    const pool = this.pools.get(driver) as TracedPool
    const event: TracedQuery = {
      sql: command.sql,
      dialect: this.#dialect,
      durationMs: 0,
      rowCount: 0,
      error: undefined,
      pool,
      schema,
    }
    if (this.#hooks.logValues) event.values = [...command.values]
    const { received, matched } = sink
    const measured = async (): Promise<void> => {
      const start = performance.now()
      try {
        await run()
      } catch (error) {
        event.error = error as Error
        throw error
      } finally {
        event.durationMs = performance.now() - start
        event.rowCount = sink.received - received || sink.matched - matched
        const { onQuery } = this.#hooks
        if (onQuery !== undefined) void this.shield(() => onQuery(forHook(event)))
      }
    }
    return Promise.resolve(this.#channel.tracePromise(measured, event))
  }

  /** Runs the caller's code where no caller is there to be told that it failed. */
  async shield(action: () => unknown): Promise<void> {
    try {
      await action()
    } catch (error) {
      await this.report(error)
    }
  }

  /** Passes a failure to `onError`, or else makes it a process warning. */
  async report(error: unknown): Promise<void> {
    try {
      await (this.#hooks.onError ?? warn)(error)
    } catch (another) {
      warn(another)
    }
  }
}

function forHook({ pool: _pool, schema: _schema, ...event }: TracedQuery): QueryEvent {
  return event
}

function warn(error: unknown): void {
  process.emitWarning(error instanceof Error ? error : new Error('A hook of a database failed.', { cause: error }))
}
