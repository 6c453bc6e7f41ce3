import { CountingSink, type Layout } from '@quern/core/extend'
import { afterString, afterVarint } from '../rows/bytes.js'
import { TEXT_NULL } from '../rows/layouts.js'

/** Takes the rows of the driver's own plain statements, with each value as text. */
export class TextRows extends CountingSink {
  readonly texts: (string | null)[][] = []
  #width = 0

  override begin({ columns }: Layout): void {
    this.#width = columns.length
  }

  override add(row: unknown, offset = 0): void {
    const bytes = row as Buffer
    let at = offset
    const next = (): string | null => {
      const start = at
      at = bytes[start] === TEXT_NULL ? start + 1 : afterString(bytes, start)
      return bytes[start] === TEXT_NULL ? null : bytes.toString('utf8', afterVarint(bytes, start), at)
    }
    this.texts.push(Array.from({ length: this.#width }, next))
  }
}
