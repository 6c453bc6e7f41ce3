import type { Link } from './driver-api.js'

/**
 * Makes a reply that the driver cannot read end its connection, and so fail its request. The driver has no listener
 * for such an error, which would end the process.
 */
export function surviveUnreadableReplies(link: Link): void {
  const create = link.createTokenStreamParser
  const fail = (cause: unknown): void => {
    const why = cause instanceof Error ? cause.message : String(cause)
    const message = `The driver cannot read the server's reply (${why}), as after FOR BROWSE or a FETCH without INTO`
    link.socket?.destroy(new Error(message, { cause }))
  }
  link.createTokenStreamParser = (message, handler) => {
    const created = create.call(link, message, handler)
    const tokens = created.parser.on('error', fail)
    // A token that it reads but does not expect is thrown from its listener.
    for (const listener of tokens.listeners('data') as ((token: unknown) => void)[]) {
      tokens.off('data', listener).on('data', (token: unknown) => {
        try {
          listener(token)
        } catch (error) {
          tokens.destroy(error as Error)
        }
      })
    }
    return created
  }
}
