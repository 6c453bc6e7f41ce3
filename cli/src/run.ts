import { listNames, nearest } from '@quern/core/extend'
import { QuernError } from 'quern'
import type { ExitStatus, Host } from './command.js'
import { UsageError } from './command.js'
import { COMMANDS } from './commands.js'
import { overview, usage } from './help.js'
import { Secrets } from './secrets.js'
import { readSettings } from './settings.js'

/** Runs the command, and gives its exit status. */
export async function run(args: readonly string[], given: Host): Promise<ExitStatus> {
  const [name = '', ...rest] = args
  const secrets = new Secrets(args)
  const host = secrets.hideIn(given)
  try {
    const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined
    if (
      ['--help', '-h', 'help'].includes(name) ||
      (command !== undefined && rest.some((arg) => arg === '--help' || arg === '-h'))
    ) {
      host.stdout.write(command === undefined ? overview(COMMANDS) : usage(name, command))
      return 0
    }
    if (command === undefined) {
      const close = nearest(name, Object.keys(COMMANDS))
      const fault = name === '' ? 'Name a command.' : `There is no command ${listNames([name])}.`
      throw new UsageError(`${fault}${close === undefined ? '' : ` Did you mean "${close}"?`}\n\n${overview(COMMANDS)}`)
    }
    const settings = readSettings(name, rest, host, COMMANDS)
    secrets.add([...settings.list('db'), host.env.DATABASE_URL ?? ''])
    return await command.run(settings, host)
  } catch (error) {
    if (!(error instanceof UsageError || error instanceof QuernError)) throw error
    host.stderr.write(`quern: ${error.message.trimEnd()}\n`)
    return 2
  }
}
