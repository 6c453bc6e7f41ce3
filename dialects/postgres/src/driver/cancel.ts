import type { PgClient, PgConnection } from './driver-api.js'

const PATIENCE_MS = 10_000

/**
 * Asks the server, on a connection of its own, to stop what a client is running. The server closes that connection
 * once it has signalled. `stream` is the option of that name, where the client was given one.
 */
export function requestCancel(client: PgClient, stream: unknown): Promise<void> {
  const { host, port, ssl, sslNegotiation, processID, secretKey } = client
  const Connection = client.connection.constructor as new (config: object) => PgConnection
  const connection = new Connection({ ssl, sslNegotiation, stream: typeof stream === 'function' ? stream : undefined })
  return new Promise((resolve, reject) => {
    let sent = false
    const send = (): void => {
      connection.cancel(processID, secretKey)
      sent = true
    }
    const timer = setTimeout(() => end(new Error('The server did not take the cancel request.')), PATIENCE_MS).unref()
    const end = (error?: Error): void => {
      clearTimeout(timer)
      connection.stream.destroy()
      if (error === undefined) resolve()
      else reject(error)
    }
    connection.on('connect', () => {
      if (!ssl) send()
      else if (sslNegotiation !== 'direct') connection.requestSsl()
    })
    connection.on('sslconnect', send)
    connection.on('error', end)
    connection.on('end', () => end(sent ? undefined : new Error('The server refused the cancel request.')))
    if (host.startsWith('/')) connection.connect(`${host}/.s.PGSQL.${port}`)
    else connection.connect(port, host)
  })
}
