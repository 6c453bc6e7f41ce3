import type { SessionGuard } from '@quern/core/extend'
import { arrayText } from '../values/literals.js'
import { FLOAT_DIGITS, STARTUP } from './reported.js'
import type { Wire } from './wire.js'

const EXACT_FLOATS = `select pg_catalog.set_config('${FLOAT_DIGITS}', '3', false)
  where cast(pg_catalog.current_setting('${FLOAT_DIGITS}') as integer) < 1`
const READ = 'select name, pg_catalog.current_setting(name, true) from pg_catalog.unnest($1::text[]) as name'
/** `pg_settings` lists neither the roles nor an application's own settings, so those are asked for by name. */
const READ_ALL = `${READ} union all select name, setting from pg_catalog.pg_settings
  where source = 'session' and name not in ('transaction_isolation', 'transaction_read_only', 'transaction_deferrable')`
/** A NULL resets. */
const WRITE = `select pg_catalog.set_config(name, value, false)
  from rows from (pg_catalog.unnest($1::text[]), pg_catalog.unnest($2::text[])) as wanted (name, value)`

const ESSENTIALS = [...Object.keys(STARTUP), FLOAT_DIGITS]
/** These go first, since putting back another setting may take the rights that the script gave up. */
const ROLES = ['session_authorization', 'role']
const OWN_SETTING = /\b(?:(?:re)?set\s+(?:session\s+|local\s+)?|set_config\s*\(\s*'+)("?\w+"?(?:\."?\w+"?)+)/gi
const RESETS_ALL = /^(?:reset|discard)\s+all\b/i
const IN_FAILED_TRANSACTION = '25P02'

type Settings = ReadonlyMap<string, string | null>

/** Runs one of the driver's own statements. */
export type Ask = (sql: string, values: readonly unknown[]) => Promise<unknown[][]>

/** Guards one client's settings. */
export class Session implements SessionGuard {
  readonly #wire: Wire
  readonly #ask: Ask
  #kept: Settings = new Map()
  /** `Reported.changes` when the essentials were last known to be right. */
  #checked = 0
  /** Set where settings cannot be put back, so that the connection must end with its present use. */
  #spent = false

  constructor(wire: Wire, ask: Ask) {
    this.#wire = wire
    this.#ask = ask
  }

  get drifted(): boolean {
    const { reported } = this.#wire
    if (this.#spent || reported.unseen) return true
    if (reported.changes === this.#checked) return false
    for (const [name, value] of reported.values) if (this.#kept.get(name) !== value) return true
    this.#checked = reported.changes
    return false
  }

  /** Sets what the start-up message could not, on a connection that Quern has opened. */
  async start(): Promise<void> {
    await this.#ask(EXACT_FLOATS, [])
  }

  async adopt(): Promise<void> {
    if (this.#kept.size > 0 && !this.drifted) return
    const { reported } = this.#wire
    const now = await this.#read(READ, ESSENTIALS)
    for (const [name, value] of now) reported.note(name, value as string)
    this.#kept = new Map([...now, ['client_encoding', 'UTF8']])
    reported.unseen = false
  }

  async restore(): Promise<void> {
    if (this.#spent) throw new Error('The settings cannot be put back.')
    await this.#write([...this.#kept])
    this.#wire.reported.unseen = false
  }

  async save(statements: readonly string[]): Promise<() => void | Promise<void>> {
    // Asking would take the snapshot that SET TRANSACTION must come before.
    if (this.#wire.inTransaction && statements.some((sql) => /^set\s+transaction\b/i.test(sql))) {
      return () => {
        this.#spent = true
      }
    }
    const own = statements.flatMap((sql) => Array.from(sql.matchAll(OWN_SETTING), ([, name]) => name as string))
    const names = [...ROLES, ...new Set(own.map((name) => name.replaceAll('"', '')))]
    const before = await this.#read(READ_ALL, names)
    return async () => {
      // It may have dropped an application's own settings, whose names are not known.
      this.#spent ||= statements.some((sql) => RESETS_ALL.test(sql))
      await this.#undo(before, names).catch((error: unknown) => {
        // Its rollback will undo them.
        if ((error as { code?: unknown }).code !== IN_FAILED_TRANSACTION) throw error
      })
    }
  }

  async #undo(before: Settings, names: readonly string[]): Promise<void> {
    const after = await this.#read(READ_ALL, names)
    const changed = [...new Set([...before.keys(), ...after.keys()])].filter(
      (name) => before.get(name) !== after.get(name),
    )
    if (changed.length === 0) return
    // A value from before may have been for this transaction only, and is now set for good.
    this.#spent ||= this.#wire.inTransaction && changed.some((name) => before.get(name))
    await this.#write(changed.map((name) => [name, before.get(name) ?? null]))
  }

  async #read(sql: string, names: readonly string[]): Promise<Settings> {
    return new Map((await this.#ask(sql, [arrayText(names, 'A setting')])) as [string, string | null][])
  }

  async #write(settings: readonly (readonly [name: string, value: string | null])[]): Promise<void> {
    const column = (at: 0 | 1): string =>
      arrayText(
        settings.map((setting) => setting[at]),
        'A setting',
      )
    await this.#ask(WRITE, [column(0), column(1)])
  }
}
