import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Context, Work } from '../harness/suite.js'

/** The checkout, wherever this file has been transpiled to. */
export const ROOT: string = dirname(createRequire(import.meta.url).resolve('quern/package.json'))

/** A folder of files, in which packages resolve. */
export interface Folder {
  readonly path: string
  close(): void
}

/** Writes files into a new folder. */
export function folderOf(files: Readonly<Record<string, string>>): Folder {
  const cache = join(ROOT, 'benchmarks/.cache')
  mkdirSync(cache, { recursive: true })
  const path = mkdtempSync(join(cache, 'project-'))
  for (const [name, text] of Object.entries(files)) writeFileSync(join(path, name), text)
  return { path, close: () => rmSync(path, { recursive: true }) }
}

/** The URL of a suite's database. */
export function urlOf({ database, location }: Context): string {
  return database === 'sqlite' ? `sqlite:${location}` : location
}

/** The `quern` command as a function that gives its output, so that starting Node is not timed. */
export async function commandIn({ path }: Folder, context: Context): Promise<(...args: string[]) => Promise<string>> {
  const { build } = await import('esbuild')
  const outfile = join(path, 'command.mjs')
  const [entry, tsconfig] = [join(ROOT, 'cli/src/run.ts'), join(ROOT, 'tsconfig.base.json')]
  await build({
    entryPoints: [entry],
    tsconfig,
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    target: 'node20',
  })
  const { run } = await import(pathToFileURL(outfile).href)
  return async (...args) => {
    let output = ''
    const stream = { write: (text: string) => (output += text) }
    const status = await run([...args, '--db', urlOf(context)], { cwd: path, env: {}, stdout: stream, stderr: stream })
    if (status !== 0) throw new Error(output)
    return output
  }
}

/** The bare driver, which connects and prepares each text in turn. A call gives how many it prepared. */
export async function preparing(texts: readonly string[], { database, location }: Context): Promise<Work> {
  const native = texts.map((text) => {
    let position = 0
    return text.replace(/@\w+/g, () => (database === 'postgres' ? `$${++position}` : '?'))
  })
  const loops = {
    async sqlite(): Promise<void> {
      const db = new (await import('better-sqlite3')).default(location)
      for (const text of native) db.prepare(text).columns()
      db.close()
    },
    async postgres(): Promise<void> {
      const client = new (await import('pg')).default.Client(location)
      await client.connect()
      for (const [at, text] of native.entries()) await client.query(`prepare s${at} as ${text}`)
      await client.end()
    },
    async mysql(): Promise<void> {
      const client = await (await import('mysql2/promise')).createConnection(location)
      for (const text of native) {
        await client.prepare(text)
        client.unprepare(text)
      }
      await client.end()
    },
  }
  return { run: () => loops[database]().then(() => native.length), close() {} }
}
