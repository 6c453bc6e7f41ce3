import { quoteWith } from '@quern/core/extend'

/** Quotes one part of a name. */
export function quote(identifier: string): string {
  return quoteWith(identifier, '`', '`')
}
