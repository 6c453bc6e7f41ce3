import type { Descriptions } from '../rows/layouts.js'
import { type Channel, DELIVERIES, type ParsedMessage, type Receiver } from './channel.js'
import type { PgClient } from './driver-api.js'

/** A query object, as `pg-cursor` is one. It holds the client's turn; the replies are heard on its connection. */
class Turn {
  readonly submit: () => void
  /** Set by the client under `query_timeout`, to stop its timer. */
  callback: (() => void) | undefined
  readonly #refused: (error: Error) => void

  constructor(submit: () => void, refused: (error: Error) => void) {
    this.submit = submit
    this.#refused = refused
  }

  handleError(error: Error): void {
    this.callback?.()
    if (!('severity' in error)) this.#refused(error)
  }

  handleReadyForQuery(): void {
    this.callback?.()
  }

  handleRowDescription(): void {}
  handleDataRow(): void {}
  handleCommandComplete(): void {}
  handleEmptyQuery(): void {}
  handlePortalSuspended(): void {}
  handleCopyInResponse(): void {}
  handleCopyData(): void {}
}

type Query = PgClient['query'] & { readonly __original?: Query }

/** The method under OpenTelemetry's wrapper, which would start a span for a query object and never end it. */
function untraced(query: Query): Query {
  return query.__original === undefined ? query : untraced(query.__original)
}

/** The channel through `pg`'s own parser, which gives rows as arrays of text. It leaves the client fit for others. */
export class ClientChannel implements Channel {
  readonly #client: PgClient
  readonly #listeners: [event: string, listener: (message: ParsedMessage) => void][] = []
  #receiver: Receiver | undefined

  constructor(client: PgClient, descriptions: Descriptions) {
    this.#client = client
    for (const [event, deliver] of Object.entries(DELIVERIES)) {
      let heard: Receiver | undefined
      // The client may start its next query before the second listener runs.
      if (event === 'readyForQuery') {
        this.#listen('prependListener', event, () => {
          heard = this.#receiver
          this.#receiver = undefined
        })
      }
      this.#listen('on', event, (message) => {
        const receiver = event === 'readyForQuery' ? heard : this.#receiver
        if (receiver !== undefined) deliver(receiver, message, descriptions)
      })
    }
  }

  start(bytes: Buffer, receiver: Receiver): void {
    const submit = (): void => {
      this.#receiver = receiver
      this.write(bytes)
    }
    const refused = (error: Error): void => {
      receiver.failed(error)
      this.#client.connection.stream.destroy()
    }
    untraced(this.#client.query).call(this.#client, new Turn(submit, refused))
  }

  write(bytes: Buffer): void {
    this.#client.connection.stream.write(bytes)
  }

  /** Stops listening, for a client that lives on. */
  detach(): void {
    for (const [event, listener] of this.#listeners.splice(0)) this.#client.connection.off(event, listener)
  }

  #listen(add: 'on' | 'prependListener', event: string, listener: (message: ParsedMessage) => void): void {
    this.#client.connection[add](event, listener)
    this.#listeners.push([event, listener])
  }
}
