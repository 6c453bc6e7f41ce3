import type { BulkLoad, Command, Connection, Cursor, ResultSink, Tenancy } from '@quern/core/extend'
import { CountingSink, QuernError } from '@quern/core/extend'
import { setContext, useDatabase } from '../sql/tenancy.js'
import type { Session } from './session.js'
import { changesSetting } from './session.js'

/** What can outlast a statement, or hide a statement that does. */
const LEAVES_STATE = /#|\b(?:use|cursor|setuser|context_info|sp_set_session_context|sp_getapplock|exec(?:ute)?\s+as)\b/i

type Inner = Connection & Required<Pick<Connection, 'openCursor' | 'load' | 'cancel'>> & { readonly session: Session }

/** Whose a session is. */
export interface Occupancy {
  tenancy: Tenancy | undefined
  /** The database that the session began in, once a tenant has left it. */
  home: string | undefined
  database: string | undefined
}

/** A connection in one tenant's use. No rollback undoes the switch, which is confirmed before anything else is sent. */
export class TenantConnection implements Connection {
  readonly serverVersion: string
  readonly session: Session
  readonly #inner: Inner
  readonly #occupancy: Occupancy
  readonly #tenancy: Tenancy
  #cancels = 0

  constructor(inner: Inner, occupancy: Occupancy, tenancy: Tenancy) {
    this.serverVersion = inner.serverVersion
    this.session = inner.session
    this.#inner = inner
    this.#occupancy = occupancy
    this.#tenancy = tenancy
  }

  get alive(): boolean {
    return this.#inner.alive
  }

  get inTransaction(): boolean {
    return this.#inner.inTransaction
  }

  async run(command: Command, sink: ResultSink): Promise<void> {
    await this.#enter(command)
    await this.#inner.run(command, sink)
  }

  openCursor(command: Command, sink: ResultSink): Cursor {
    let cursor: Cursor | undefined
    const read = async (count: number): Promise<boolean> => {
      if (cursor === undefined) await this.#enter(command)
      cursor ??= this.#inner.openCursor(command, sink)
      return await cursor.read(count)
    }
    return { read, close: () => cursor?.close() }
  }

  async load(load: BulkLoad): Promise<number | undefined> {
    await this.#enter(undefined)
    return await this.#inner.load(load)
  }

  cancel(): Promise<void> {
    this.#cancels++
    return this.#inner.cancel()
  }

  close(): void | Promise<void> {
    return this.#inner.close()
  }

  destroy(): void {
    this.#inner.destroy()
  }

  async #enter(command: Command | undefined): Promise<void> {
    const cancels = this.#cancels
    if (this.#occupancy.tenancy !== this.#tenancy) {
      try {
        await this.#switch()
      } catch (error) {
        // Part of it may have taken effect, so no other tenant may have this session.
        this.session.drifted = true
        throw error
      }
    }
    if (this.#cancels !== cancels) throw new QuernError('CANCELLED', 'The statement was cancelled.')
    if (command !== undefined && leavesState(command)) this.session.drifted = true
  }

  async #switch(): Promise<void> {
    const occupancy = this.#occupancy
    const { schemas, settings = [] } = this.#tenancy
    const [database] = schemas ?? []
    if (database !== occupancy.database) {
      occupancy.home ??= await this.#currentDatabase()
      await this.#inner.run(useDatabase(database ?? occupancy.home), new CountingSink())
      occupancy.database = database
    }
    const stale = (occupancy.tenancy?.settings ?? []).filter(([key]) => !settings.some(([own]) => own === key))
    const context = [...stale.map(([key]) => [key, null] as const), ...settings]
    if (context.length > 0) await this.#inner.run(setContext(context), new CountingSink())
    occupancy.tenancy = this.#tenancy
  }

  async #currentDatabase(): Promise<string> {
    let name: unknown
    const add = (row: readonly unknown[]): void => {
      name = row[0]
    }
    const command: Command = { sql: 'select db_name()', values: [], mode: 'plain', writes: false }
    await this.#inner.run(command, Object.assign(new CountingSink(), { add }))
    return name as string
  }
}

function leavesState({ sql, values }: Command): boolean {
  return LEAVES_STATE.test(sql) || (values.length === 0 && changesSetting(sql))
}
