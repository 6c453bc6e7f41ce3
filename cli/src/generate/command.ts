import { check } from '../check/check.js'
import { CHECK_FLAGS, globsOf } from '../check/command.js'
import { type Finding, hasErrors, report } from '../check/findings.js'
import { matchFiles, readUnits } from '../check/read-files.js'
import { OUTPUT_FLAGS, outOf, writeModule } from '../code/output.js'
import { type Command, type ExitStatus, type Host, type Settings, UsageError } from '../command.js'
import { namingOf, withTargets } from '../targets.js'
import { moduleLines } from './module.js'
import { watching } from './watch.js'

/** `quern generate`. */
export const generateCommand: Command = {
  summary: 'Check .sql files, and write a module of typed statements',
  operands: 'GLOB…',
  flags: { ...OUTPUT_FLAGS, watch: { help: 'Write it again whenever a file is saved' }, ...CHECK_FLAGS },
  async run(settings, host) {
    outOf(settings)
    if (!settings.on('watch')) return await generate(settings, host)
    if (settings.on('check')) throw new UsageError('--check and --watch do not go together.')
    const roots = new Set<string>()
    for (const glob of [globsOf(settings), ...settings.list('migrations').map((one) => [one])]) {
      roots.add((await matchFiles(glob, host.cwd, false)).root)
    }
    await watching([...roots], host, () => generate(settings, host))
    return 0
  },
}

async function generate(settings: Settings, host: Host): Promise<ExitStatus> {
  const findings: Finding[] = []
  const units = await readUnits(await matchFiles(globsOf(settings), host.cwd, false), host.cwd, findings)
  const { results, count } = await withTargets(settings, host, (targets) => check(units, targets, findings))
  const lines = hasErrors(findings) ? [] : moduleLines(results, namingOf(settings), findings)
  report(findings, count, settings.on('json'), host)
  return hasErrors(findings) ? 1 : writeModule('generate', lines, settings, host)
}
