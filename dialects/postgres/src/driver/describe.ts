import type { Field } from '../rows/columns.js'
import type { Statement, Step } from './statements.js'

/** What the server says of a statement that it has parsed. */
export interface Parsed {
  /** Each parameter's OID. */
  readonly types: readonly number[]
  readonly fields: readonly Field[]
}

/** A step that notes the replies to Parse and Describe, and gives the sink nothing. */
export function describingStep(): { readonly step: Step; parsed(): Parsed } {
  const statement: Statement = {
    name: '',
    epoch: -1,
    description: undefined,
    inferred: [],
    types: [],
    preparedAt: 0,
    span: 0,
    parsings: 0,
  }
  return {
    step: { statement, parses: true, parsing: 0, own: 'check' },
    parsed: () => ({ types: statement.types, fields: statement.description?.fields ?? [] }),
  }
}
