import type { Endpoint } from '../contract/source.js'
import type { ResolvedSettings } from './target.js'

/** Where a driver's `host`, `port` and `database` lead. Of several hosts none is named, since any may serve. */
export function endpointOf(system: string, { options, hosts }: ResolvedSettings): Endpoint {
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined)
  const database = text(options.database)
  if (hosts !== undefined && hosts.addresses.length > 1) return { system, database }
  const port = typeof options.port === 'number' ? options.port : undefined
  return { system, host: text(hosts?.addresses[0].host ?? options.host), port, database }
}
