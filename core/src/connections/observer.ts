import { tracingChannel } from 'node:diagnostics_channel'
import type { DatabaseOptions } from '../api/database-options.js'
import type { QueryEvent } from '../api/results.js'
import type { Command } from '../contract/driver.js'
import type { CountingSink } from '../rows/sinks.js'

type Hooks = Pick<DatabaseOptions, 'onQuery' | 'onError' | 'logValues'>

/** Tells the caller's hooks and the tracing channel what happens. Nothing that they do changes an outcome. */
export class Observer {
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
  observe(command: Command, sink: CountingSink, run: () => unknown): Promise<void> {
    const event: QueryEvent = { sql: command.sql, dialect: this.#dialect, durationMs: 0, rowCount: 0, error: undefined }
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
        if (onQuery !== undefined) void this.shield(() => onQuery({ ...event }))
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

function warn(error: unknown): void {
  process.emitWarning(error instanceof Error ? error : new Error('A hook of a database failed.', { cause: error }))
}
