import type { Command } from './command.js'

/** The list of subcommands. */
export function overview(commands: Readonly<Record<string, Command>>): string {
  const rows = Object.entries(commands).map(([name, { summary }]) => [name, summary] as const)
  return `Usage: quern COMMAND [FLAGS]\n\n${table(rows)}\nEach has --help. A "quern" key in package.json may hold flags too.\n`
}

/** One subcommand's help. */
export function usage(name: string, { summary, operands, flags }: Command): string {
  const rows = Object.entries(flags).map(
    ([flag, { value, help }]) => [`--${flag}${value ? ` ${value}` : ''}`, help] as const,
  )
  return `Usage: quern ${name}${operands ? ` ${operands}` : ''} [FLAGS]\n\n${summary}.\n\n${table(rows)}`
}

function table(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([first]) => first.length))
  return rows.map(([first, second]) => `  ${first.padEnd(width)}  ${second}\n`).join('')
}
