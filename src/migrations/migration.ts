import { createHash } from 'node:crypto'
import type { SqlFiles } from '@quern/builder'
import type { Dialect, ScannedSql } from '@quern/core/extend'
import { inSource, positionOf, QuernError, STATEMENT, scan, splitScript } from '@quern/core/extend'
import { compareNames, findFlywayOther, findSynonym, isPairedUndo, readName } from './names.js'
import { forwards } from './sections.js'

const LONGEST_NAME = 255

/** One migration's file for one dialect. */
export interface Migration {
  readonly name: string
  readonly source: string
  readonly text: string
  readonly checksum: string
}

/** One statement of a migration. */
export interface Step {
  readonly sql: ScannedSql
  readonly data: string | undefined
  /** `line 3 of migrations/001_tracks.sql` */
  where(): string
}

/** A migration divided into its statements. */
export interface Script extends Migration {
  readonly steps: readonly Step[]
  readonly transaction: boolean
}

/** The migrations in a set of files, in order. */
export function migrationsOf(files: SqlFiles, dialect: Dialect): Migration[] {
  const own = dialect.name.toLowerCase()
  const versions = new Map<string, Map<string, string>>()
  for (const file of files.names()) {
    const read = readName(file, own)
    if (read === undefined) continue
    const byDialect = versions.get(read.name) ?? new Map<string, string>()
    const other = byDialect.get(read.dialect)
    if (other !== undefined)
      throw refusal(`${other}.sql and ${file}.sql would both be the migration "${read.name}". Remove one.`)
    versions.set(read.name, byDialect.set(read.dialect, file))
  }
  for (const name of versions.keys()) if (isPairedUndo(name, versions)) versions.delete(name)
  const foreign = findFlywayOther([...versions.keys()])
  if (foreign !== undefined)
    throw refusal(`${foreign}.sql is a callback or baseline of Flyway, not a migration. Leave it out of the glob.`)
  const misnamed = findSynonym([...versions.keys()])
  if (misnamed !== undefined) {
    throw refusal(
      `"${misnamed.name}" would run on every database, as a migration of its own. For one dialect, end its name with .${misnamed.dialect}.sql.`,
    )
  }
  return [...versions.keys()].sort(compareNames).map((name) => {
    const file = versions.get(name)?.get(own) ?? versions.get(name)?.get('')
    if (file === undefined)
      throw refusal(`The migration "${name}" has no file for ${own}. Add ${name}.sql, which may be empty.`)
    if (name.length > LONGEST_NAME) throw refusal(`The name of ${file}.sql is longer than ${LONGEST_NAME} characters.`)
    const { fragments, source = file } = files
      .get(file)
      [STATEMENT]({ dialect, scan: (text) => scan(text, dialect.lexical) })
    const text = fragments.map((fragment) => fragment.text).join('')
    return { name, source, text, checksum: checksumOf(text) }
  })
}

/** Divides a migration. Whatever is wrong with its text is found here, before anything runs. */
export function scriptOf(migration: Migration, dialect: Dialect): Script {
  const { source } = migration
  const { text, transaction } = forwards(migration.text, source, Boolean(dialect.lexical.batches))
  try {
    const steps = splitScript(text, dialect).map(({ text: sql, data, offset }) => ({
      sql: scan(sql, dialect.lexical),
      data,
      where: (): string => `${positionOf(text, offset).split(',')[0]} of ${source}`,
    }))
    return { ...migration, steps, transaction }
  } catch (error) {
    throw inSource(error, source)
  }
}

/**
 * SHA-256 in hex, of UTF-8 with LF for each line end and no byte-order mark, as `loadSql` gives it. Blanks at the end
 * do not count. Databases store this, so it must never change.
 */
export function checksumOf(text: string): string {
  return createHash('sha256').update(text.trimEnd()).digest('hex')
}

/** A `MIGRATION` error. */
export function refusal(message: string): QuernError {
  return new QuernError('MIGRATION', message)
}
