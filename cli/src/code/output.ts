import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import type { ExitStatus, Flag, Host, Settings } from '../command.js'
import { UsageError } from '../command.js'

const WRITER = /^\/\/ Written by `quern (\w+)`/

/** The flags of the subcommands that write a module. */
export const OUTPUT_FLAGS: Readonly<Record<string, Flag>> = {
  out: { value: 'FILE', help: 'The TypeScript module to write' },
  check: { help: 'Write nothing, and fail if the module is out of date' },
}

/** The `--out` of a call. */
export function outOf(settings: Settings): string {
  const out = settings.text('out')
  if (out === undefined || !/\.[cm]?tsx?$/i.test(out))
    throw new UsageError('Name a TypeScript module to write, as in --out src/sql.ts.')
  return out
}

/** Writes a module whole or not at all, unless it is up to date. With `--check`, only says whether it is. */
export function writeModule(command: string, lines: readonly string[], settings: Settings, host: Host): ExitStatus {
  const out = outOf(settings)
  const path = resolve(host.cwd, out)
  const draft = `${path}.${process.pid}.tmp`
  const text = [`// Written by \`quern ${command}\`, which replaces any edit.`, ...lines, ''].join('\n')
  const notes = settings.on('json') ? host.stderr : host.stdout
  try {
    // Git may have checked it out with other line ends.
    const old = existsSync(path)
      ? readFileSync(path, 'utf8')
          .replace(/^\uFEFF/, '')
          .replaceAll('\r\n', '\n')
      : undefined
    if (old === text) {
      notes.write(`${out} is up to date.\n`)
      return 0
    }
    const writer = WRITER.exec(old ?? '')?.[1] ?? command
    if (writer !== command) throw new Error(`quern ${writer} wrote it. Give another --out.`)
    if (settings.on('check')) {
      notes.write(`${out} is out of date. Run quern ${command}.\n`)
      return 1
    }
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(draft, text)
    renameSync(draft, path)
  } catch (error) {
    if (existsSync(draft)) rmSync(draft)
    throw new UsageError(`Cannot write ${out}: ${(error as Error).message}`)
  }
  notes.write(`Wrote ${out}.\n`)
  return 0
}
