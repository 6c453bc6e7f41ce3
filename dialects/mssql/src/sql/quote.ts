import { quoteWith } from '@quern/core/extend'

/** One part of a name, in brackets. */
export function quote(identifier: string): string {
  return quoteWith(identifier, '[', ']')
}
