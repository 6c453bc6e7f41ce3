import type { StatementOptions } from '../api/call-options.js'
import type { Call } from '../connections/call.js'
import type { Scope } from '../connections/scope.js'
import type { DescribingConnection } from '../contract/describing.js'
import type { DescribingRunner, Dialect, Statement } from '../contract/dialect.js'
import type { BulkLoad } from '../contract/driver.js'
import type { Memory } from '../contract/procedures.js'
import type { RunResult } from '../contract/results.js'
import type { Engine } from '../engine/engine.js'
import { withCall } from '../engine/with-call.js'
import { QuernError } from '../errors/quern-error.js'
import type { BoundCommand } from '../params/compiler.js'
import { CountingSink, SetSink } from '../rows/sinks.js'
import type { Params } from '../sql/fragment.js'
import { atomically } from '../transactions/atomically.js'
import { saveSettings } from './save-settings.js'

/** Holds a connection for a dialect's or a repository's job of several statements. */
export function withRunner<T>(
  engine: Engine,
  scope: Scope,
  options: StatementOptions | undefined,
  work: (runner: DescribingRunner) => Promise<T>,
): Promise<T> {
  return withCall(engine, scope, options, (call) => work(new CallRunner(engine, call, options?.variables)))
}

class CallRunner implements DescribingRunner {
  readonly dialect: Dialect
  readonly serverVersion: string
  readonly #engine: Engine
  readonly #call: Call
  readonly #variables: readonly string[] | undefined
  #depth = 0

  constructor(engine: Engine, call: Call, variables: readonly string[] | undefined) {
    this.dialect = engine.dialect
    this.serverVersion = call.connection.serverVersion
    this.#engine = engine
    this.#call = call
    this.#variables = variables
  }

  get inTransaction(): boolean {
    return this.#call.connection.inTransaction
  }

  get pooled(): boolean {
    return this.#call.connection.session?.pooled === true
  }

  get memory(): Memory {
    return this.#engine.memory
  }

  async run(statement: Statement, params?: Params, options?: { readonly sideEffects?: boolean }): Promise<RunResult> {
    const command = this.#engine.compiler.bind(statement, params, this.#variables)
    return await this.send(options?.sideEffects ? { ...command, writes: true } : command)
  }

  async send(command: BoundCommand): Promise<RunResult> {
    const sink = new SetSink(this.#engine.readers)
    const running = this.#call.send(command, sink)
    if (running !== undefined) await running
    return sink.result()
  }

  async describe(command: BoundCommand): Promise<unknown> {
    let described: unknown
    await this.#call.perform(command, new CountingSink(), async (connection: DescribingConnection) => {
      if (connection.describe === undefined)
        throw new QuernError('UNSUPPORTED', 'This driver cannot describe a statement.')
      described = await connection.describe(command.sql)
    })
    return described
  }

  saveSettings(statements: readonly string[]): Promise<() => Promise<void>> {
    return saveSettings(this.#call, statements)
  }

  async atomically<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await atomically(this.#call, this.dialect, work, this.#depth++)
    } finally {
      this.#depth--
    }
  }

  async load(load: BulkLoad): Promise<boolean> {
    if (this.#call.connection.load === undefined) return false
    let count: number | undefined
    const sink = new CountingSink()
    const sql = `bulk load into ${load.table} (${load.columns.map(({ name }) => name).join(', ')})`
    await this.#call.perform({ sql, values: load.rows, mode: 'once', writes: true }, sink, async (connection) => {
      count = await connection.load?.(load)
      sink.matched = count ?? 0
    })
    return count !== undefined
  }
}
