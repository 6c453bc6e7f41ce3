import type { Address } from '../config/address.js'
import type { Hosts, ServerRole } from '../config/hosts.js'
import type { Connection, Probe } from '../contract/driver.js'
import { QuernError } from '../errors/quern-error.js'
import { givesRow } from './health.js'
import { messageOf } from './translate.js'

/** For this long a host that failed is tried last, so that a dead one does not cost each new connection a time-out. */
const SHUNNED_MS = 30_000
const READ_ONLY_ROLES: readonly ServerRole[] = ['read-only', 'standby', 'prefer-standby']

/** With no other host to turn to, a new connection may wait as long as a pooler keeps it in its queue. */
const LONE_SET_UP_MS = 120_000

/** Opens a connection at a host. Once it has signed in, it calls `watch` with its connect timeout and a way to cut it. */
export type OpenAt = (address: Address, watch: (timeoutMs: number, cut: () => void) => void) => Promise<Connection>

/** What a dialect knows of its servers' roles. Each statement gives a row only where the server is so. */
export interface RoleTests {
  readonly readOnly: string
  readonly standby: string
  refusesWrites(error: unknown): boolean
}

/** Finds, for each new connection, one of a target's hosts that answers and has the role asked for. */
export class HostChooser {
  readonly probe: Probe
  readonly #hosts: Hosts
  readonly #failedAt = new Map<Address, number>()

  /** With no `hosts`, there is one, which the driver's own options name. */
  constructor(hosts: Hosts | undefined, tests: RoleTests) {
    this.#hosts = hosts ?? { addresses: [{}], role: 'any', balanced: false }
    const { role } = this.#hosts
    this.probe = {
      sql: /primary|standby/.test(role) ? tests.standby : tests.readOnly,
      needsWriter: role === 'read-write' || role === 'primary',
      refusesWrites: (error) => !READ_ONLY_ROLES.includes(role) && tests.refusesWrites(error),
    }
  }

  async open(openAt: OpenAt): Promise<Connection> {
    const { addresses, role } = this.#hosts
    if (addresses.length === 1 && role === 'any') return (await this.#try(openAt, addresses[0])).connection
    const failures: Error[] = []
    let secondBest: Connection | undefined
    for (const address of this.#order()) {
      try {
        const { connection, hasRole } = await this.#try(openAt, address)
        if (hasRole) {
          this.#failedAt.delete(address)
          await secondBest?.close()
          return connection
        }
        if (role.startsWith('prefer') && secondBest === undefined) secondBest = connection
        else await connection.close()
        failures.push(new Error(`${nameOf(address)} is not ${role}`))
      } catch (cause) {
        // A missing driver or a bad setting is the same for every host.
        if (cause instanceof QuernError && cause.code === 'CONFIG' && secondBest === undefined) throw cause
        this.#failedAt.set(address, Date.now())
        failures.push(new Error(`${nameOf(address)}: ${messageOf(cause)}`, { cause }))
      }
    }
    if (secondBest !== undefined) return secondBest
    const message = `No host would do. ${failures.map(messageOf).join('; ')}`
    throw new QuernError('CONNECTION', message, { cause: new AggregateError(failures) })
  }

  /** A driver's own time limit ends with the sign-in, which a pooler grants even when its server is gone. */
  async #try(openAt: OpenAt, address: Address): Promise<{ connection: Connection; hasRole: boolean }> {
    let timer: NodeJS.Timeout | undefined
    try {
      const connection = await openAt(address, (timeoutMs, cut) => {
        const least = this.#hosts.addresses.length === 1 ? LONE_SET_UP_MS : 0
        if (timeoutMs > 0) timer = setTimeout(cut, Math.max(timeoutMs, least))
      })
      return { connection, hasRole: await this.#hasRole(connection) }
    } finally {
      clearTimeout(timer)
    }
  }

  #order(): Address[] {
    const { addresses, balanced } = this.#hosts
    const isShunned = (address: Address): boolean => Date.now() - (this.#failedAt.get(address) ?? 0) < SHUNNED_MS
    const ranked = addresses.map((address) => ({
      address,
      rank: Number(isShunned(address)) + (balanced ? Math.random() : 0),
    }))
    return ranked.sort((a, b) => a.rank - b.rank).map(({ address }) => address)
  }

  async #hasRole(connection: Connection): Promise<boolean> {
    const { role } = this.#hosts
    try {
      return role === 'any' || (await givesRow(connection, this.probe.sql)) === READ_ONLY_ROLES.includes(role)
    } catch (error) {
      connection.destroy()
      await connection.close()
      throw error
    }
  }
}

function nameOf({ host = 'localhost', port }: Address): string {
  return port === undefined ? host : `${host}:${port}`
}
