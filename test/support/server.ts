import { type AddressInfo, createServer } from 'node:net'

/** A throwaway database server on loopback. */
export interface Server {
  /** Connects as the administrator, to a database that exists. */
  readonly url: string
  /** Ends the server and deletes its data. */
  stop(): Promise<void>
  /** Ends the server, runs `whileDown`, and starts it again with the same port and data. */
  restart(whileDown?: () => Promise<void>): Promise<void>
}

/** How to start a server. */
export interface ServerOptions {
  /** The server's own settings by name, over the defaults, such as `{ max_connections: 20 }`. */
  readonly settings?: Readonly<Record<string, string | number>>
  /** Starts it with the defaults in awkward.ts. */
  readonly awkward?: boolean
}

/** A loopback port that nothing listens on. */
export function freePort(): Promise<number> {
  return new Promise((resolve, reject) => {
    const probe = createServer().on('error', reject)
    probe.listen(0, '127.0.0.1', () => {
      const { port } = probe.address() as AddressInfo
      probe.close(() => resolve(port))
    })
  })
}
