import { QuernError } from '../errors/quern-error.js'
import { positionOf } from './scan.js'

/** The error for a script's line that a command-line client would act on, and no server understands. */
export function clientCommand(script: string, offset: number, command: string, tool: string): QuernError {
  const message = `"${command}" at ${positionOf(script, offset)} is a command of ${tool}, not SQL, so nothing was run. Remove it, or run the script with ${tool}.`
  return new QuernError('UNSUPPORTED', message)
}
