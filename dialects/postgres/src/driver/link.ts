import type { Command } from '@quern/core/extend'
import type { Descriptions } from '../rows/layouts.js'
import type { Session } from './session.js'
import type { StatementFacts } from './statement-facts.js'
import type { Statements } from './statements.js'
import type { Wire } from './wire.js'

/** What lasts as long as a client does, however often it is borrowed. */
export interface Link {
  readonly wire: Wire
  readonly statements: Statements
  readonly descriptions: Descriptions
  readonly facts: StatementFacts
  /** Made by the first connection on it. */
  session?: Session
}

/** What makes each transaction a tenant's. */
export interface Lead {
  readonly namespace: string
  /** Whether the next exchange must start with `take()`. */
  readonly due: boolean
  take(): readonly Command[]
}
