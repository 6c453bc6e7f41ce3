import type { Stream } from '../command.js'

/** What became of one database or schema. */
export interface Result {
  readonly database: string
  readonly applied?: readonly string[]
  readonly pending?: readonly string[]
  readonly error?: { readonly code: string; readonly message: string }
}

/** A line for each place that had something to do, and the counts. */
export function report(results: readonly Result[], dryRun: boolean): string {
  const lines: string[] = []
  let [done, failed] = [0, 0]
  for (const { database, applied, pending, error } of results) {
    const names = applied ?? pending ?? []
    if (error !== undefined) failed++
    else if (names.length > 0) done++
    else continue
    lines.push(
      `${database}: ${error === undefined ? `${dryRun ? 'pending' : 'applied'} ${names.join(', ')}` : `FAILED: ${error.message}`}`,
    )
  }
  lines.push(`${done} ${dryRun ? 'pending' : 'done'}, ${results.length - done - failed} up to date, ${failed} failed`)
  return `${lines.join('\n')}\n`
}

/** One line that is written over, on a terminal only. */
export class Progress {
  readonly #stream: Stream | undefined

  constructor(stream: Stream) {
    this.#stream = stream.isTTY ? stream : undefined
  }

  show({ done, failed, total }: { done: number; failed: number; total: number }): void {
    this.#stream?.write(`\r\x1b[K${done} of ${total}${failed > 0 ? `, ${failed} failed` : ''}`)
  }

  clear(): void {
    this.#stream?.write('\r\x1b[K')
  }
}
