import { type Field, readField } from '../rows/columns.js'
import type { Link } from './link.js'
import { Prepare } from './prepare.js'

/** The definitions that the server gives for a statement as it prepares it. */
export interface Prepared {
  readonly parameters: readonly Field[]
  readonly columns: readonly Field[]
}

/** Prepares a statement and closes it again. */
export async function describe(link: Link, sql: string): Promise<Prepared> {
  const step = new Prepare(sql)
  const definitions: Buffer[] = []
  step.definitions = definitions
  try {
    await link.send([step])
  } finally {
    if (step.prepared !== undefined) link.close(step.prepared.id)
  }
  const fields = definitions.map((definition) => readField(definition, false))
  const count = step.prepared?.types.length ?? 0
  return { parameters: fields.slice(0, count), columns: fields.slice(count) }
}
