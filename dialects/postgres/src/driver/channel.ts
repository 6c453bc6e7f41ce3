import type { Description, Descriptions, ParsedField } from '../rows/layouts.js'

/** Takes the server's replies to one exchange. */
export interface Receiver {
  /** The description that the next result is likely to have. */
  readonly expected: Description | undefined
  parsed(): void
  /** The types of the statement's parameters. */
  typed(types: readonly number[]): void
  bound(): void
  described(description: Description): void
  /** A row as an array of text, or as a DataRow's bytes, which nothing writes over later. */
  row(row: unknown, offset: number): void
  completed(tag: string): void
  suspended(): void
  copying(direction: 'in' | 'out'): void
  failed(error: unknown): void
  /** The exchange is over. */
  ready(inTransaction: boolean): void
}

/** The way to the server through one `pg` client. */
export interface Channel {
  /** Sends an exchange's first messages. Once earlier ones have ended, replies go to the receiver until its `ready`. */
  start(bytes: Buffer, receiver: Receiver): void
  /** Sends more of the running exchange. */
  write(bytes: Buffer): void
}

/** The members of `pg`'s parsed messages that are used. */
export interface ParsedMessage {
  readonly fields?: readonly unknown[]
  readonly dataTypeIDs?: readonly number[]
  readonly text?: string
  readonly status?: string
}

/** What each of `pg`'s message events means to a receiver. */
export const DELIVERIES: Readonly<
  Record<string, (receiver: Receiver, message: ParsedMessage, descriptions: Descriptions) => void>
> = {
  parseComplete: (receiver) => receiver.parsed(),
  parameterDescription: (receiver, { dataTypeIDs }) => receiver.typed(dataTypeIDs ?? []),
  bindComplete: (receiver) => receiver.bound(),
  rowDescription: (receiver, { fields }, descriptions) =>
    receiver.described(descriptions.fromFields(fields as ParsedField[])),
  dataRow: (receiver, { fields }) => receiver.row(fields, 0),
  commandComplete: (receiver, { text }) => receiver.completed(text ?? ''),
  emptyQuery: (receiver) => receiver.completed(''),
  portalSuspended: (receiver) => receiver.suspended(),
  copyInResponse: (receiver) => receiver.copying('in'),
  copyOutResponse: (receiver) => receiver.copying('out'),
  copyData: () => undefined,
  errorMessage: (receiver, error) => receiver.failed(error),
  readyForQuery: (receiver, { status }) => receiver.ready(status !== 'I'),
}
