import { CountingSink, QuernError, type SessionGuard } from '@quern/core/extend'
import { EVERY_ROW } from '../sql/paging.js'
import { quote } from '../sql/quote.js'
import type { Watcher } from './exchange.js'
import type { Link } from './link.js'
import { resetRequest } from './messages.js'
import { saveSettings } from './script-settings.js'
import { type Statement, statementOf } from './statements.js'

/** What Quern sets these to on its own connections. Whoever changes one does so until the connection is released. */
const ESSENTIALS: Readonly<Record<string, string>> = {
  time_zone: "'+00:00'",
  autocommit: '1',
  completion_type: "'NO_CHAIN'",
  sql_select_limit: EVERY_ROW,
  sql_auto_is_null: '0',
}
const ENCODINGS = ['character_set_client', 'character_set_results', 'character_set_connection']
/** The modes that change how a string is read, stored or given back. */
const TEXT_MODES = ['NO_BACKSLASH_ESCAPES', 'PAD_CHAR_TO_FULL_LENGTH', 'EMPTY_STRING_IS_NULL']
const TRACKED = [...Object.keys(ESSENTIALS), ...ENCODINGS, 'sql_mode']

/** The essentials to go back to. */
interface Baseline {
  /** As SQL, by name. */
  readonly values: Readonly<Record<string, string>>
  readonly collation: string
  /** Those of `TEXT_MODES` that are off. */
  readonly modesOff: readonly string[]
}

/** Keeps one connection's essential settings. It learns of changes from the server's replies, at no cost to a call. */
export class Session implements SessionGuard, Watcher {
  /** Whether the encoding may have changed, and must be put back before anything more is sent. */
  garbled = false
  readonly #link: Link
  #baseline: Baseline = { values: ESSENTIALS, collation: 'utf8mb4_unicode_ci', modesOff: TEXT_MODES }
  readonly #forgetStatements: () => void
  #changed = false
  /** The database that the connection had before it served tenants. */
  #home: string | undefined
  /** The collation that it logged in with; absent on a caller's pool. */
  #login: string | undefined
  #servedTenant = false
  /** Whether the server reports all that is left on the session, even by a function or a trigger. */
  #tracksState = false
  /** MySQL has no room for that report at the end of rows, and keeps it for its next reply. */
  #unreported = false
  #left: Statement['leaves'] = 'nothing'

  constructor(link: Link, forgetStatements: () => void) {
    this.#link = link
    this.#forgetStatements = forgetStatements
  }

  get drifted(): boolean {
    return (
      this.#changed ||
      (this.#servedTenant && (this.#left !== 'nothing' || this.#unreported || this.#login === undefined))
    )
  }

  /** Told that a tenant has the connection, of whom the next must see nothing. */
  serve(database: string): void {
    this.#servedTenant = true
    this.#link.prelude.database = database
    if (this.#tracksState || this.#login === undefined) return
    this.#tracksState = true
    this.#link.prelude.set('session_track_state_change = on')
  }

  /** Sets up a connection that Quern has opened, over the server's defaults and its `init_connect`. */
  async establish(collation: string, database: string | undefined): Promise<void> {
    this.#login = collation
    this.#home = database
    this.#baseline = { values: ESSENTIALS, collation, modesOff: TEXT_MODES }
    // A lax mode would clip values with only a warning. Errors are read in English, for the names of constraints.
    // A slow reader of a stream is not to be cut off after a minute.
    await this.#set(`${this.#essentials("concat(@@sql_mode, ',STRICT_TRANS_TABLES')")}, lc_messages = 'en_US',
      net_write_timeout = 86400, session_track_system_variables = '${TRACKED.join()}'`)
    this.#settled()
  }

  /** Takes a borrowed connection's settings, as its owner left them, for the baseline. */
  async inherit(): Promise<void> {
    const names = Object.keys(ESSENTIALS)
    const asked = ['collation_connection', 'sql_mode', ...ENCODINGS, ...names].map((name) => `@@${name}`)
    const [[database, collation, mode, ...rest] = []] = await this.#link.ask(
      `select database(), ${asked.join(', ')} limit 1`,
    )
    const encodings = rest.splice(0, ENCODINGS.length)
    const wrong = encodings.findIndex((encoding) => encoding !== 'utf8mb4')
    if (wrong !== -1) {
      const message = `The connection's ${ENCODINGS[wrong]} is ${encodings[wrong]}, which would lose characters. Set the pool's "charset" to utf8mb4, and check the server's init_connect.`
      throw new QuernError('CONFIG', message)
    }
    if (this.#login === undefined) this.#home = database ?? undefined
    this.#baseline = {
      values: Object.fromEntries(names.map((name, at) => [name, literal(String(rest[at]))])),
      collation: String(collation),
      modesOff: TEXT_MODES.filter((name) => !mode?.includes(name)),
    }
    this.#settled()
  }

  changed(name?: string): void {
    if (name === undefined || TRACKED.includes(name)) this.#changed = true
    if (name === undefined || ENCODINGS.includes(name)) this.garbled = true
  }

  left(): void {
    if (this.#tracksState && this.#left === 'nothing') this.#left = 'state'
  }

  ran({ changesDatabase, changesSettings, atomic, counting, harmless, leaves }: Statement, failed: boolean): void {
    this.#unreported ||= this.#tracksState && !this.#link.isMariaDb && atomic && counting === 'none' && !harmless
    if (changesDatabase) {
      this.#link.prelude.lostDatabase()
      if (!this.#servedTenant) this.#forgetStatements()
    }
    // The server does not report what a routine set before it failed, and a proxy may pass on no report at all.
    if (changesSettings || (failed && !atomic)) this.changed()
    if (leaves !== 'nothing' && this.#left !== 'role') this.#left = leaves
  }

  async adopt(): Promise<void> {
    if (this.garbled) await this.restoreEncoding()
    if (this.#changed) await this.inherit()
    this.#settled()
  }

  async restore(): Promise<'reset' | undefined> {
    this.#link.prelude.database = undefined
    if (this.#unreported && this.#left === 'nothing') await this.#link.ask('do 0')
    if (this.#servedTenant && this.#left !== 'nothing') return await this.#reset()
    if (this.#changed) await this.#set(this.#essentials('@@sql_mode'))
    if (this.#servedTenant && this.#login === undefined) await this.#goHome(this.#home)
    this.#settled()
    return undefined
  }

  restoreEncoding(): Promise<void> {
    return this.#set(this.#encoding())
  }

  async save(statements: readonly string[]): Promise<() => Promise<void>> {
    if (this.garbled) await this.restoreEncoding()
    const restore = await saveSettings(this.#link, statements)
    return async () => {
      if (this.garbled) await this.restoreEncoding()
      await restore()
    }
  }

  #settled(): void {
    this.#changed = this.#unreported = false
    this.#left = 'nothing'
  }

  /** Clears variables, locks and temporary tables. */
  async #reset(): Promise<'reset'> {
    const link = this.#link
    if (this.#login === undefined || this.#left === 'role') throw new Error('The session cannot be made as new.')
    this.#forgetStatements()
    this.#tracksState = false
    await link.send([link.exchange(resetRequest(), statementOf('do 0'), new CountingSink())])
    await this.establish(this.#login, this.#home)
    // A connection cannot go back to having no database, and onConnect must not run in a tenant's.
    await this.#goHome(this.#home ?? 'information_schema')
    return 'reset'
  }

  async #goHome(database: string | undefined): Promise<void> {
    if (database === undefined) throw new Error('A connection cannot go back to having no database.')
    await this.#link.ask(`use ${quote(database)}`)
    this.#servedTenant = false
  }

  async #set(assignments: string): Promise<void> {
    await this.#link.ask(`set ${assignments}`)
    this.garbled = false
  }

  /** Any collation of utf8mb4 is safe, and stays. */
  #encoding(): string {
    const collation = `if(@@character_set_connection = 'utf8mb4', @@collation_connection, '${this.#baseline.collation}')`
    return `character_set_client = utf8mb4, character_set_results = utf8mb4, collation_connection = ${collation}`
  }

  #essentials(mode: string): string {
    const { values, modesOff } = this.#baseline
    // The server passes over an empty item. An empty string would be NULL under one of these very modes.
    const kept = modesOff.reduce((modes, name) => `replace(${modes}, '${name}', ',')`, mode)
    const assignments = Object.entries(values).map(([name, value]) => `${name} = ${value}`)
    return [this.#encoding(), ...assignments, `sql_mode = ${kept}`].join(', ')
  }
}

function literal(value: string): string {
  return /^\d+$/.test(value) ? value : `'${value}'`
}
