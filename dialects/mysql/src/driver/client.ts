import { missingDriver } from '@quern/core/extend'
import type { Client, Mysql2 } from './driver-api.js'

/** How long a server may take to say goodbye. */
const CLOSE_MS = 1000

/** Loads `mysql2`. */
export async function loadDriver(): Promise<Mysql2> {
  try {
    return (await import('mysql2')).default as unknown as Mysql2
  } catch (cause) {
    return missingDriver('mysql2')(cause)
  }
}

/** Waits for a new client to log in. */
export function connected(client: Client): Promise<Client> {
  client.on('error', () => undefined)
  return new Promise((resolve, reject) => {
    client.connect((error) => {
      if (!error) return resolve(client)
      client.stream.destroy()
      reject(refused(error))
    })
  })
}

/** Whatever keeps a connection from opening is a failure to connect. */
export function refused(error: Error): Error {
  return Object.assign(error, { fatal: true })
}

/** Ends a client in good order, or soon cuts it. */
export async function end(client: Client): Promise<void> {
  const { stream } = client
  const timer = setTimeout(() => stream.destroy(), CLOSE_MS)
  client.end(() => undefined)
  if (!stream.closed) await new Promise((resolve) => stream.once('close', resolve))
  clearTimeout(timer)
}
