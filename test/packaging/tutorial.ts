import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { startPostgres } from '../support/postgres-server.js'
import { type Project, pinned, ROOT, run } from './project.js'

const BLOCK = /^```(\w+)\n([\s\S]*?)^```/gm

/** Follows the tutorial: saves each file that it shows, runs its commands, and compares what they print. */
export async function followTutorial(project: Project, tarball: string): Promise<void> {
  const server = await startPostgres()
  const page = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8')
    .replace('../quern/quern-0.1.0.tgz', `--prefer-offline --no-audit ${tarball}`)
    .replace('better-sqlite3@12', pinned('better-sqlite3'))
    .replace('postgres://app:secret@localhost/shop', server.url)
  let exported = ''
  let printed = ''
  let compared = 0
  try {
    for (const [, language, text = ''] of page.matchAll(BLOCK)) {
      if (language === 'sh') {
        printed = run(project.folder, 'bash', ['-ec', exported + text])
        exported += text.match(/^export .*\n/gm)?.join('') ?? ''
      } else if (language === 'text') {
        assert.equal(printed.slice(-text.length), text)
        compared++
      } else project.write(/^\S+ (\S+)/.exec(text)?.[1] as string, text)
    }
  } finally {
    await server.stop()
  }
  assert.equal(compared, 2)
  project.install(pinned('@types/node'))
  project.compile('search.ts')
}
