import type { Descriptions } from '../rows/layouts.js'
import type { Session } from './session.js'
import type { Statements } from './statements.js'
import type { Wire } from './wire.js'

/** What lasts as long as a client does, however often it is borrowed. */
export interface Link {
  readonly wire: Wire
  readonly statements: Statements
  readonly descriptions: Descriptions
  /** Made by the first connection on it. */
  session?: Session
}
