import type { Attributes } from '@opentelemetry/api'
import type { QuernError } from '@quern/core'
import type { TracedPool } from '@quern/core/extend'

/** Which database a pool leads to. What is not known is left out. */
export function ofServer({ dialect, endpoint }: TracedPool): Attributes {
  return known({
    'db.system.name': endpoint?.system ?? dialect.name,
    'db.namespace': endpoint?.database,
    'server.address': endpoint?.host,
    'server.port': endpoint?.port,
  })
}

/** What kind of failure it was. The message is left out, since a server may quote a value in it. */
export function ofFailure(error: unknown): Attributes {
  if (!isQuernError(error)) return { 'error.type': error instanceof Error ? error.name : '_OTHER' }
  const { errno, errcode, number, code, syscall } = (error.cause ?? {}) as Record<string, unknown>
  const answered = syscall === undefined && !['CONNECTION', 'CONFIG', 'CANCELLED'].includes(error.code)
  const status = answered ? (errno ?? errcode ?? number ?? code) : undefined
  return known({ 'error.type': error.code, 'db.response.status_code': status === undefined ? status : String(status) })
}

/** By its name, since it may come from another copy of Quern. */
function isQuernError(error: unknown): error is QuernError {
  return (error as Error | null)?.name === 'QuernError'
}

/** The attributes that have a value. */
export function known(attributes: Attributes): Attributes {
  return Object.fromEntries(Object.entries(attributes).filter(([, value]) => value !== undefined))
}
