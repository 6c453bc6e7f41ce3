import type { Entry } from './ledger.js'
import type { Migration } from './migration.js'
import { checksumOf, refusal } from './migration.js'
import { compareNames, isRepeatable } from './names.js'

/** The migrations still to run, in order. Throws `MIGRATION` where the files and the record disagree. */
export function pendingOf(
  migrations: readonly Migration[],
  entries: ReadonlyMap<string, Entry>,
  outOfOrder: boolean,
): Migration[] {
  const pending: Migration[] = []
  for (const migration of migrations) {
    const entry = entries.get(migration.name)
    if (entry === undefined || entry.done !== null) pending.push(migration)
    else if (entry.checksum === migration.checksum) continue
    else if (isRepeatable(migration.name)) pending.push(migration)
    else
      throw refusal(
        `${migration.source} has changed since it was applied. Put it back as it was, and make the change in a new file.`,
      )
  }
  refuseRenamed(migrations, entries)
  const fresh = pending.find(({ name }) => !entries.has(name) && !isRepeatable(name))
  const later = fresh && [...entries.keys()].find((name) => !isRepeatable(name) && compareNames(fresh.name, name) < 0)
  if (fresh !== undefined && later !== undefined && !outOfOrder) {
    throw refusal(
      `${fresh.source} is new, but sorts before "${later}", which has been applied. Rename it, or allow that with outOfOrder.`,
    )
  }
  // What is half done is finished first.
  const unfinished = [...entries.values()].find(({ done }) => done !== null)
  const resumed = pending.filter(({ name }) => name === unfinished?.name)
  return [...resumed, ...pending.filter((migration) => !resumed.includes(migration))]
}

/** A new name for an applied file would run it again. So would a glob that starts in another folder. */
function refuseRenamed(migrations: readonly Migration[], entries: ReadonlyMap<string, Entry>): void {
  const fresh = migrations.filter(({ name }) => !entries.has(name) && !isRepeatable(name))
  if (fresh.length === 0) return
  const names = new Set(migrations.map(({ name }) => name))
  const gone = [...entries.values()].filter(({ name }) => !names.has(name))
  const byChecksum = new Map(gone.map(({ name, checksum }) => [checksum, name]))
  byChecksum.delete(checksumOf(''))
  for (const { source, checksum } of fresh) {
    const old = byChecksum.get(checksum)
    if (old === undefined) continue
    throw refusal(
      `${source} has the same text as "${old}", which has been applied and has no file now. If it was renamed, put the name back, or record the new one with baseline. To run it again, add a comment to it.`,
    )
  }
}
