import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { type Database, loadSql, type SqlFiles } from 'quern'
import { onTestFinished } from 'vitest'
import type { TestDatabase } from '../support/targets.js'

/** Writes files, by their paths, to a folder that lasts as long as the test. */
export function folderOf(files: Readonly<Record<string, string | Buffer>>): string {
  const folder = mkdtempSync(join(tmpdir(), 'quern-migrations-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), text)
  }
  return folder
}

/** The same, loaded. */
export function filesOf(files: Readonly<Record<string, string | Buffer>>): Promise<SqlFiles> {
  return loadSql('**/*.sql', { cwd: folderOf(files) })
}

/** An empty database that lasts as long as the test. */
export async function emptyDatabase(t: TestDatabase): Promise<{ db: Database; url: string; open(): Database }> {
  const store = await t.target.createStore()
  const opened: Database[] = []
  const open = (): Database => opened[opened.push(store.open({ pool: { max: 1 } })) - 1] as Database
  onTestFinished(() => Promise.all(opened.map((db) => db.close())).then(() => store.drop()))
  return { db: open(), url: store.url, open }
}
