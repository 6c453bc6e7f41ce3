import { createHash } from 'node:crypto'
import type { Command } from '@quern/core/extend'
import { LRUCache } from 'lru-cache'
import type { Description } from '../rows/layouts.js'
import type { MessageWriter } from './messages.js'

const MOST_STATEMENTS = 500

/** A statement that is prepared on one connection. */
export interface Statement {
  readonly name: string
  /** The schema's epoch when it was prepared; -1 while it needs preparing. */
  epoch: number
  /** Its columns on its last run. */
  description: Description | undefined
}

/** One command of an exchange. */
export interface Step {
  readonly statement: Statement | undefined
  /** Whether this exchange parses it. */
  readonly parses: boolean
}

/** Shared by a database's connections. */
export interface Schema {
  /** Raised when one of them alters or drops something, so that all prepare their statements again. */
  epoch: number
}

/** One connection's prepared statements, the least used of which are closed. */
export class Statements {
  readonly #schema: Schema
  readonly #cache: LRUCache<string, Statement> | undefined
  readonly #evicted = new Set<string>()

  constructor(schema: Schema, prepare: boolean) {
    this.#schema = schema
    const dispose = ({ name }: Statement): void => void this.#evicted.add(name)
    this.#cache = prepare ? new LRUCache({ max: MOST_STATEMENTS, dispose }) : undefined
  }

  /**
   * Writes what runs a command for `rows` rows. The columns are asked for every time: comparing them costs little,
   * and behind a pooler they can change with no error.
   */
  write(writer: MessageWriter, { sql, values, mode }: Command, rows: number): Step {
    const statement = mode === 'cached' ? this.#statement(sql) : undefined
    // Only at the start of an exchange, since the server skips all that follows a failure.
    if (this.#evicted.size > 0 && writer.empty) {
      for (const name of this.#evicted) writer.close('S', name)
      this.#evicted.clear()
    }
    const parses = statement?.epoch !== this.#schema.epoch
    if (statement === undefined) writer.parse('', sql)
    else if (parses) {
      // Closing one that does not exist is no error, and a pooler's server may already have it.
      writer.close('S', statement.name).parse(statement.name, sql)
      statement.epoch = this.#schema.epoch
      statement.description = undefined
    }
    writer
      .bind(statement?.name ?? '', values, statement?.description?.formats)
      .describe('P')
      .execute(rows)
    return { statement, parses }
  }

  #statement(sql: string): Statement | undefined {
    if (this.#cache === undefined) return undefined
    let statement = this.#cache.get(sql)
    if (statement === undefined) {
      // From the text, so that behind a pooler one name can never mean two statements.
      const name = `quern_${createHash('sha256').update(sql).digest('base64url').slice(0, 22)}`
      statement = { name, epoch: -1, description: undefined }
      this.#evicted.delete(name)
      this.#cache.set(sql, statement)
    }
    return statement
  }
}
