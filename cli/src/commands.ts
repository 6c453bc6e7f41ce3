import type { Command } from './command.js'
import { migrateCommand as migrate } from './migrate/command.js'

/** Each subcommand, by name. */
export const COMMANDS: Readonly<Record<string, Command>> = { migrate }
