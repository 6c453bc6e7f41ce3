import type { Runner } from '../contract/dialect.js'
import type { RunResult } from '../contract/results.js'
import { type CanonicalValue, type TableColumn, TypedValue } from '../contract/values.js'
import type { ReturnedRow, Upsert } from '../contract/writes.js'
import { QuernError } from '../errors/quern-error.js'

/** Collects the values of one generated statement while its text is written, then runs it. */
export class WriteStatement {
  readonly #runner: Runner
  readonly #params = new Map<string, TypedValue>()

  constructor(runner: Runner) {
    this.#runner = runner
  }

  /** Binds a value and gives its `@name`. */
  bind(column: TableColumn, value: CanonicalValue): string {
    const name = `v${this.#params.size}`
    this.#params.set(name, new TypedValue(column.type, value))
    return `@${name}`
  }

  /** Binds a row and gives its `@names`, with commas between. */
  bindRow(columns: readonly TableColumn[], values: readonly CanonicalValue[]): string {
    return columns.map((column, index) => this.bind(column, values[index] as CanonicalValue)).join(', ')
  }

  /** The quoted names, each after `prefix`, with commas between. */
  names(columns: readonly TableColumn[], prefix = ''): string {
    return this.each(columns, (name) => prefix + name)
  }

  /** What `write` makes of each column and its quoted name, joined. */
  each<Column extends TableColumn>(
    columns: readonly Column[],
    write: (name: string, column: Column) => string,
    separator = ', ',
  ): string {
    return columns.map((column) => write(this.#runner.dialect.quote(column.name), column)).join(separator)
  }

  /** A RETURNING clause with a space before it, or nothing for no columns. */
  returning(columns: readonly TableColumn[]): string {
    return columns.length === 0 ? '' : ` returning ${this.names(columns)}`
  }

  run(sql: string): Promise<RunResult> {
    return this.#runner.run(sql, this.#params, { sideEffects: true })
  }

  /** Runs a statement that writes `count` rows and gives back one for each. */
  async returned(sql: string, count: number): Promise<readonly ReturnedRow[]> {
    const rows = (await this.run(sql)).sets.at(-1)?.rows ?? []
    if (rows.length === count) return rows
    const message =
      `The database gave back ${rows.length} rows for the ${count} that were written, so their keys are not known. ` +
      'Check whether a trigger or a conflict rule on the table skips rows.'
    throw new QuernError('DATABASE', message, { sql })
  }
}

/** The key that an upsert found. More than one shows that `on` is not unique: throw inside a transaction. */
export function upsertedKey(upsert: Upsert, result: RunResult): ReturnedRow {
  const rows = result.sets.at(-1)?.rows ?? []
  if (rows.length === 1) return rows[0] as ReturnedRow
  const on = upsert.on.map((column) => column.name).join(', ')
  const found = `The upsert found ${rows.length} rows of ${upsert.table} with its values of (${on}), and was undone.`
  throw new QuernError('DATABASE', `${found} Those columns need a unique key, and must store the values unchanged.`)
}
