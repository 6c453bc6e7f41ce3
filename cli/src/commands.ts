import { checkCommand as check } from './check/command.js'
import type { Command } from './command.js'
import { entitiesCommand as entities } from './entities/command.js'
import { generateCommand as generate } from './generate/command.js'
import { migrateCommand as migrate } from './migrate/command.js'

/** Each subcommand, by name. */
export const COMMANDS: Readonly<Record<string, Command>> = { check, generate, entities, migrate }
