import type { PgConnection } from './driver-api.js'

/** What values depend on, of the settings whose every change the server reports. Quern's connections start with these. */
export const STARTUP: Readonly<Record<string, string>> = {
  TimeZone: 'UTC',
  DateStyle: 'ISO',
  standard_conforming_strings: 'on',
  client_encoding: 'UTF8',
}

/** At 0 or less, a float's text leaves digits out. Poolers refuse it at start-up, and no change of it is reported. */
export const FLOAT_DIGITS = 'extra_float_digits'
const NAMES_FLOAT_DIGITS = new RegExp(FLOAT_DIGITS, 'i')

/** Follows what the server reports of one connection's settings. */
export class Reported {
  readonly values = new Map<string, string>()
  /** Raised at each change. */
  changes = 0
  /** Set when a statement may have changed an essential that is not reported. */
  unseen = false
  inUtc = false
  /** Whether the server takes text for something other than UTF-8. */
  garbles = false
  readonly #connection: PgConnection
  readonly #hear = (status: { parameterName: string; parameterValue: string }): void =>
    this.note(status.parameterName, status.parameterValue)

  constructor(connection: PgConnection) {
    this.#connection = connection
    connection.on('parameterStatus', this.#hear)
  }

  note(name: string, value: string): void {
    if (!Object.hasOwn(STARTUP, name)) return
    this.values.set(name, value)
    this.changes++
    if (name === 'TimeZone') this.inUtc = /^(?:Etc\/)?(?:UTC|GMT)$/i.test(value)
    if (name === 'client_encoding') this.garbles = value !== 'UTF8'
  }

  /** Looks at a statement that is not kept prepared, before it is sent. */
  sending(sql: string): void {
    this.unseen ||= mayChangeUnseen(sql)
  }

  /** Stops listening, for a client that lives on. */
  detach(): void {
    this.#connection.off('parameterStatus', this.#hear)
  }
}

/** Whether a statement may change an essential that is not reported. */
export function mayChangeUnseen(sql: string): boolean {
  return NAMES_FLOAT_DIGITS.test(sql)
}
