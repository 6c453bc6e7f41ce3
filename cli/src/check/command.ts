import type { Command, Flag, Settings } from '../command.js'
import { SCHEMA_FLAGS, withTargets } from '../targets.js'
import { check } from './check.js'
import { type Finding, hasErrors, report } from './findings.js'
import { matchFiles, readUnits } from './read-files.js'

/** The flags of `check`, which `generate` takes too. */
export const CHECK_FLAGS: Readonly<Record<string, Flag>> = {
  ...SCHEMA_FLAGS,
  files: { value: 'GLOB', multiple: true, help: 'The globs, where the call names none: for package.json' },
  json: { help: 'Give the findings as JSON' },
}

/** The globs of a call. */
export function globsOf(settings: Settings): readonly string[] {
  return settings.operands.length > 0 ? settings.operands : settings.list('files')
}

/** `quern check`. */
export const checkCommand: Command = {
  summary: 'Check the SQL in .sql, .ts and .js files against each database',
  operands: 'GLOB…',
  flags: CHECK_FLAGS,
  async run(settings, host) {
    const findings: Finding[] = []
    const units = await readUnits(await matchFiles(globsOf(settings), host.cwd, true), host.cwd, findings)
    const { count } = await withTargets(settings, host, (targets) => check(units, targets, findings))
    report(findings, count, settings.on('json'), host)
    return hasErrors(findings) ? 1 : 0
  },
}
