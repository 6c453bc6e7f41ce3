import { watch } from 'node:fs'
import { extname } from 'node:path'
import { QuernError } from 'quern'
import { type Host, UsageError } from '../command.js'

/** An editor saves in several steps. */
const SETTLE_MS = 50

/** Runs `work` now, and again whenever a `.sql` file or a folder below these changes, until the host stops it. */
export async function watching(folders: readonly string[], host: Host, work: () => Promise<unknown>): Promise<void> {
  let changed = true
  let wake = (): void => {}
  const watchers = folders.map((folder) =>
    watch(folder, { recursive: true }, (_event, name) => {
      if (name !== null && !/^(\.sql)?$/i.test(extname(name))) return
      changed = true
      wake()
      // A folder that goes while it is being read is reported as an error, and the rest are still watched.
    }).on('error', () => {}),
  )
  host.signal?.addEventListener('abort', () => wake())
  try {
    while (!host.signal?.aborted) {
      if (!changed) {
        await new Promise<void>((resolve) => {
          wake = resolve
        })
        await new Promise((resolve) => setTimeout(resolve, SETTLE_MS))
        continue
      }
      changed = false
      await work().catch((error: unknown) => {
        if (!(error instanceof UsageError || error instanceof QuernError)) throw error
        host.stderr.write(`quern: ${error.message}\n`)
      })
    }
  } finally {
    for (const watcher of watchers) watcher.close()
  }
}
