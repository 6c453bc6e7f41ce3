import type { SessionGuard } from '@quern/core/extend'
import { arrayText } from '../values/literals.js'
import { FLOAT_DIGITS, STARTUP } from './reported.js'
import type { Wire } from './wire.js'

/** Only what differs is set, since behind a pooler it stays for other clients. A cursor holds bytes as their text. */
const SET_UP = `select pg_catalog.set_config('${FLOAT_DIGITS}', '3', false)
  where cast(pg_catalog.current_setting('${FLOAT_DIGITS}') as integer) < 1;
  select pg_catalog.set_config('bytea_output', 'hex', false) where pg_catalog.current_setting('bytea_output') <> 'hex'`
/** DISCARD ALL, less what would drop the prepared statements. */
const AS_NEW = `close all; reset session authorization; reset role; reset all; unlisten *; discard temp; discard sequences;
  select pg_catalog.pg_advisory_unlock_all(); ${SET_UP}`
const READ = 'select name, pg_catalog.current_setting(name, true) from pg_catalog.unnest($1::text[]) as name'
const READ_WITH_PROCESS = `${READ} union all select 'process', cast(pg_catalog.pg_backend_pid() as text)`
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

/** Runs one of the driver's own statements; with no values, any number of them. */
export type Ask = (sql: string, values?: readonly unknown[]) => Promise<unknown[][]>

/** Guards one client's settings. */
export class Session implements SessionGuard {
  /** Set when a tenant may have left something behind. */
  tainted = false
  #owned = false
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

  get pooled(): boolean {
    return this.#wire.pooled
  }

  get drifted(): boolean {
    const { reported } = this.#wire
    if (this.#spent || this.tainted || reported.unseen) return true
    if (reported.changes === this.#checked) return false
    for (const [name, value] of reported.values) if (this.#kept.get(name) !== value) return true
    this.#checked = reported.changes
    return false
  }

  /** Learns the essentials, after setting what the start-up message could not if Quern has opened the connection. */
  async start(process: number, owned: boolean): Promise<void> {
    this.#owned = owned
    if (owned) await this.#ask(SET_UP)
    const now = await this.#read(READ_WITH_PROCESS, ESSENTIALS)
    // A pooler makes up the process number that it tells a client.
    this.#wire.pooled = now.get('process') !== String(process)
    now.delete('process')
    this.#keep(now)
  }

  async adopt(): Promise<void> {
    if (this.drifted) this.#keep(await this.#read(READ, ESSENTIALS))
  }

  async restore(): Promise<'reset' | undefined> {
    // What a pool's owner has set could not be set again.
    if (this.#spent || (this.tainted && !this.#owned)) throw new Error('The settings cannot be put back.')
    const reset = this.tainted
    if (reset) await this.#ask(AS_NEW)
    this.tainted = this.#wire.reported.unseen = false
    if (!reset || this.drifted) await this.#write([...this.#kept])
    return reset ? 'reset' : undefined
  }

  async save(statements: readonly string[]): Promise<() => void | Promise<void>> {
    // Asking would take the snapshot that SET TRANSACTION must come before.
    if (this.#wire.inTransaction && statements.some((sql) => /^set\s+transaction\b/i.test(sql))) {
      return () => {
        this.#spent = true
      }
    }
    const names = unlistedNames(statements)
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

  #keep(now: Settings): void {
    const { reported } = this.#wire
    for (const [name, value] of now) reported.note(name, value as string)
    this.#kept = new Map([...now, ['client_encoding', 'UTF8']])
    reported.unseen = false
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

  async #read(sql: string, names: readonly string[]): Promise<Map<string, string | null>> {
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

/** The settings that these statements may change and `pg_settings` does not list. */
export function unlistedNames(statements: readonly string[]): string[] {
  const own = statements.flatMap((sql) => Array.from(sql.matchAll(OWN_SETTING), ([, name]) => name as string))
  return [...ROLES, ...new Set(own.map((name) => name.replaceAll('"', '')))]
}
