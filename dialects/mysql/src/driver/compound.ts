import type { Command } from '@quern/core/extend'

/** The protocol counts a statement's placeholders in 16 bits. */
const MOST_VALUES = 65_535

/** Whether commands can go as one block, which does not report how many rows each write matched. */
export function canCompound(commands: readonly Command[]): boolean {
  const values = commands.reduce((count, command) => count + 1 + command.values.length, 0)
  return values <= MOST_VALUES && !commands.some(({ writes }) => writes)
}

/** Several reads as one statement that gives all their results. Only MariaDB runs a block outside a routine. */
export function compound(commands: readonly Command[]): Command {
  const values = commands.flatMap((command) => [command.sql, ...command.values])
  // Each text is itself a value. Written into a prepared block, it would keep the columns that `*` first stood for.
  const steps = commands.map(
    ({ values: own }) => `execute immediate ?${own.length > 0 ? ` using ${own.map(() => '?')}` : ''};`,
  )
  const mode = commands.some((command) => command.mode === 'once') ? 'once' : 'cached'
  return { sql: `begin not atomic ${steps.join(' ')} end`, values, mode, writes: false }
}
