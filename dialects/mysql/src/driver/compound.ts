import type { Command } from '@quern/core/extend'

/** The protocol counts a statement's placeholders in 16 bits. */
const MOST_VALUES = 65_535

/**
 * Several reads as one statement that gives all their results; `undefined` where they must go one at a time. Only
 * MariaDB runs a block outside a routine, and a block does not report how many rows each write matched.
 */
export function compound(commands: readonly Command[], serverVersion: string): Command | undefined {
  if (!serverVersion.includes('MariaDB') || commands.some(({ writes }) => writes)) return undefined
  const values = commands.flatMap((command) => [command.sql, ...command.values])
  if (values.length > MOST_VALUES) return undefined
  // Each text is itself a value. Written into a prepared block, it would keep the columns that `*` first stood for.
  const steps = commands.map(
    ({ values: own }) => `execute immediate ?${own.length > 0 ? ` using ${own.map(() => '?')}` : ''};`,
  )
  const mode = commands.some((command) => command.mode === 'once') ? 'once' : 'cached'
  return { sql: `begin not atomic ${steps.join(' ')} end`, values, mode, writes: false }
}
