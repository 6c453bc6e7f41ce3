import type { NamePart } from '@quern/core/extend'
import { quoteWith } from '@quern/core/extend'

/** Quotes one part of a name. */
export function quote(identifier: string): string {
  return quoteWith(identifier, '"', '"')
}

/** A name as the catalogue has it: the server lowers the ASCII letters of a bare one. */
export function storedName({ text, quoted }: NamePart): string {
  return quoted ? text : text.replace(/[A-Z]/g, (letter) => letter.toLowerCase())
}
