import { QuernError } from '@quern/core'
import {
  describeValue,
  listNames,
  nearest,
  type Renderable,
  type RenderContext,
  type SqlText,
  STATEMENT,
} from '@quern/core/extend'

/** The files that `loadSql` read. */
export interface SqlFiles {
  /**
   * The statement in `name.sql`; on a dialect that has a `name.<dialect>.sql`, the one in that file. An unknown name
   * is `INVALID_STATEMENT`.
   */
  get(name: string): Renderable
  /** Each file's own name, with any dialect's suffix, in order of path. */
  names(): string[]
}

/** One file's name in the set, and its text. */
export interface LoadedFile {
  readonly name: string
  readonly sql: SqlText
}

/** The files of one name, by lower-case suffix. The file with no suffix is under `''`. */
class SqlFile implements Renderable {
  readonly #name: string
  readonly #versions = new Map<string, SqlText>()

  constructor(name: string) {
    this.#name = name
  }

  add(suffix: string, sql: SqlText): void {
    const other = this.#versions.get(suffix)
    if (other !== undefined) {
      const message = `${other.source} and ${sql.source} would both be "${this.#name}". Rename or remove one.`
      throw new QuernError('CONFIG', message)
    }
    this.#versions.set(suffix, sql)
  }

  [STATEMENT]({ dialect }: RenderContext): SqlText {
    const sql = this.#versions.get(dialect.name.toLowerCase()) ?? this.#versions.get('')
    if (sql !== undefined) return sql
    const paths = listNames([...this.#versions.values()].map((version) => String(version.source)))
    const message =
      `"${this.#name}" has no file for ${dialect.name}, only ${paths}. ` +
      `Add ${this.#name}.sql or ${this.#name}.${dialect.name}.sql.`
    throw new QuernError('UNSUPPORTED', message)
  }
}

/** Gathers files under their names. */
export function createSqlFiles(files: readonly LoadedFile[]): SqlFiles {
  const byName = new Map<string, SqlFile>()
  const add = (name: string, suffix: string, sql: SqlText): void => {
    const file = byName.get(name) ?? new SqlFile(name)
    byName.set(name, file)
    file.add(suffix, sql)
  }
  for (const { name: spelt, sql } of files) {
    // macOS may store an accented letter as two characters.
    const name = spelt.normalize()
    add(name, '', sql)
    // Any suffix may be some dialect's name: which one applies is known only when the statement runs.
    const dot = name.lastIndexOf('.')
    if (dot > name.lastIndexOf('/') + 1 && dot < name.length - 1) {
      add(name.slice(0, dot), name.slice(dot + 1).toLowerCase(), sql)
    }
  }
  return {
    names: () => files.map(({ name }) => name.normalize()),
    get(name: string): Renderable {
      if (typeof name !== 'string') {
        throw new QuernError('INVALID_STATEMENT', `A SQL file's name must be a string, not ${describeValue(name)}.`)
      }
      const file = byName.get(name) ?? byName.get(name.normalize())
      if (file === undefined) throw unknownName(name, [...byName.keys()].sort())
      return file
    },
  }
}

function unknownName(name: string, names: readonly string[]): QuernError {
  const bare = name.replace(/\.sql$/i, '').replaceAll('\\', '/')
  const close =
    names.find((known) => known === bare) ??
    names.find((known) => known.endsWith(`/${bare}`) || bare.endsWith(`/${known}`)) ??
    nearest(bare, names)
  const advice = close === undefined ? `The names are ${listNames(names)}.` : `Did you mean "${close}"?`
  return new QuernError('INVALID_STATEMENT', `No SQL file is named ${listNames([name])}. ${advice}`)
}
