import type { BoundCommand } from '../params/compiler.js'

/** What core must know of some transaction control: that it commits, or is a BEGIN that need not be waited for. */
export type ControlKind = 'commit' | 'lazy begin'

/** A statement of transaction control. */
export function controlCommand(sql: string, kind: ControlKind | undefined): BoundCommand {
  const commits = kind === 'commit'
  const traits = { writes: commits, control: true, commits, commitsSilently: false }
  return { sql, values: [], mode: 'plain', writes: commits, deferrable: kind === 'lazy begin', traits }
}

/** How a batch appears in errors and events. */
export function asOne(batch: readonly BoundCommand[]): BoundCommand {
  return {
    sql: [...new Set(batch.map(({ sql }) => sql))].join(';\n'),
    values: batch.map(({ values }) => values),
    mode: 'once',
    writes: batch.some(({ writes }) => writes),
    source: batch[0]?.source,
  }
}
