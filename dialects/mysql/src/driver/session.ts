import { QuernError, type SessionGuard } from '@quern/core/extend'
import { EVERY_ROW } from '../sql/paging.js'
import { saveSettings } from './script-settings.js'
import type { Asker } from './text-rows.js'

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
export class Session implements SessionGuard {
  drifted = false
  /** Whether the encoding may have changed, and must be put back before anything more is sent. */
  garbled = false
  readonly #link: Asker
  #baseline: Baseline = { values: ESSENTIALS, collation: 'utf8mb4_unicode_ci', modesOff: TEXT_MODES }

  constructor(link: Asker) {
    this.#link = link
  }

  /** Sets up a connection that Quern has opened, over the server's defaults and its `init_connect`. */
  async establish(collation: string): Promise<void> {
    this.#baseline = { ...this.#baseline, collation }
    // A lax mode would clip values with only a warning. Errors are read in English, for the names of constraints.
    // A slow reader of a stream is not to be cut off after a minute.
    await this.#set(`${this.#essentials("concat(@@sql_mode, ',STRICT_TRANS_TABLES')")}, lc_messages = 'en_US',
      net_write_timeout = 86400, session_track_system_variables = '${TRACKED.join()}'`)
    this.drifted = false
  }

  /** Takes a borrowed connection's settings, as its owner left them, for the baseline. */
  async inherit(): Promise<void> {
    const names = Object.keys(ESSENTIALS)
    const asked = ['collation_connection', 'sql_mode', ...ENCODINGS, ...names].map((name) => `@@${name}`)
    const [[collation, mode, ...rest] = []] = await this.#link.ask(`select ${asked.join(', ')} limit 1`)
    const encodings = rest.splice(0, ENCODINGS.length)
    const wrong = encodings.findIndex((encoding) => encoding !== 'utf8mb4')
    if (wrong !== -1) {
      const message = `The connection's ${ENCODINGS[wrong]} is ${encodings[wrong]}, which would lose characters. Set the pool's "charset" to utf8mb4, and check the server's init_connect.`
      throw new QuernError('CONFIG', message)
    }
    this.#baseline = {
      values: Object.fromEntries(names.map((name, at) => [name, literal(String(rest[at]))])),
      collation: String(collation),
      modesOff: TEXT_MODES.filter((name) => !mode?.includes(name)),
    }
    this.drifted = false
  }

  /** Told that a setting has changed; with no name, that any may have. */
  changed(name?: string): void {
    if (name === undefined || TRACKED.includes(name)) this.drifted = true
    if (name === undefined || ENCODINGS.includes(name)) this.garbled = true
  }

  async adopt(): Promise<void> {
    if (this.garbled) await this.restoreEncoding()
    if (this.drifted) await this.inherit()
  }

  async restore(): Promise<void> {
    await this.#set(this.#essentials('@@sql_mode'))
    this.drifted = false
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
