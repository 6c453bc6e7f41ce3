import { QuernError, type Statement } from '@quern/core'
import {
  describeValue,
  listNames,
  type Renderable,
  type RenderContext,
  type RenderedStatement,
  SqlText,
  STATEMENT,
} from '@quern/core/extend'

/** What `byDialect` gives. */
export class DialectSql implements Renderable {
  readonly #choices: ReadonlyMap<string, Statement>

  constructor(choices: ReadonlyMap<string, Statement>) {
    this.#choices = choices
  }

  [STATEMENT](context: RenderContext): RenderedStatement {
    const { name } = context.dialect
    const chosen = this.#choices.get(name) ?? this.#choices.get('default')
    if (chosen !== undefined) {
      return typeof chosen === 'string' ? new SqlText([{ text: chosen }]) : chosen[STATEMENT](context)
    }
    const message = `byDialect() has SQL for ${listNames([...this.#choices.keys()])}, but none for "${name}". Add that, or a "default".`
    throw new QuernError('UNSUPPORTED', message)
  }
}

/** The SQL of a clause, a sort key, a filter or a search column. */
export type Sql = string | DialectSql

/**
 * SQL for each database, by its dialect's name. It stands wherever SQL text can, and is chosen when it runs.
 *
 * @example
 * builder.orderBy(byDialect({ mssql: 'len(name)', mysql: 'char_length(name)', default: 'length(name)' }))
 */
export function byDialect(choices: Readonly<Record<string, Statement | undefined>>): DialectSql {
  const given = typeof choices === 'object' && !Array.isArray(choices) ? Object.entries(choices ?? {}) : []
  const entries = given.filter((entry): entry is [string, Statement] => entry[1] !== undefined)
  if (entries.length === 0) {
    throw new QuernError(
      'INVALID_STATEMENT',
      "byDialect() takes SQL by dialect, such as { postgres: '…', default: '…' }.",
    )
  }
  for (const [name, sql] of entries) {
    if (typeof sql === 'string' || typeof sql?.[STATEMENT] === 'function') continue
    throw new QuernError('INVALID_STATEMENT', `The "${name}" of byDialect() is ${describeValue(sql)}, not SQL text.`)
  }
  return new DialectSql(new Map(entries))
}

/** Whether a value can be a clause's SQL. */
export function isSql(value: unknown): value is Sql {
  return typeof value === 'string' || value instanceof DialectSql
}

/** A clause's text for the database at hand. */
export function textOf(sql: Sql, context: RenderContext): string {
  return typeof sql === 'string' ? sql : new SqlText(sql[STATEMENT](context).fragments).text
}
