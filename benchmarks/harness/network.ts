import { once } from 'node:events'
import { type AddressInfo, createConnection, createServer, type Socket } from 'node:net'

/** A loopback relay that stands for a network between one contender and the server. */
export interface Network {
  /** The server's URL, by way of the relay. */
  readonly url: string
  /** How often the contender has spoken first, or after an answer. */
  readonly roundTrips: number
  close(): void
}

/** Starts a relay that holds every chunk for `delayMs`, in each direction. */
export async function startNetwork(serverUrl: string, delayMs: number): Promise<Network> {
  const target = new URL(serverUrl)
  const port = Number(target.port) || (target.protocol.startsWith('postgres') ? 5432 : 3306)
  const sockets = new Set<Socket>()
  let roundTrips = 0

  const relay = (source: Socket, sink: Socket): void => {
    sockets.add(source)
    source.on('error', () => {})
    // Timers of one length fire in the order that they were set, so the stream keeps its order.
    source.on('data', (chunk) => setTimeout(() => sink.write(chunk), delayMs))
    source.on('close', () => setTimeout(() => sink.end(), delayMs))
  }
  const listener = createServer({ noDelay: true }, (client) => {
    const server = createConnection({ host: target.hostname, port, noDelay: true })
    let answered = true
    server.on('data', () => {
      answered = true
    })
    client.on('data', () => {
      if (answered) roundTrips++
      answered = false
    })
    relay(client, server)
    relay(server, client)
  }).listen(0, '127.0.0.1')
  await once(listener, 'listening')

  const address = { hostname: '127.0.0.1', port: (listener.address() as AddressInfo).port }
  return {
    url: Object.assign(new URL(serverUrl), address).href,
    get roundTrips(): number {
      return roundTrips
    },
    close(): void {
      for (const socket of sockets) socket.destroy()
      listener.close()
    },
  }
}
