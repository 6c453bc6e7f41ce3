import { createHash } from 'node:crypto'
import type { Command } from '@quern/core/extend'
import { LRUCache } from 'lru-cache'
import type { Description } from '../rows/layouts.js'
import type { MessageWriter } from './messages.js'
import { trustIn } from './parameter-types.js'
import type { Reported } from './reported.js'
import type { StatementFacts } from './statement-facts.js'

const MOST_STATEMENTS = 500
/**
 * Many tenants' statements can each be evicted before their next use, and preparing costs more than running once. So a
 * full cache takes only one in so many of them, which a busy statement soon is. A prime, to keep out of step with loops.
 */
const ADMITS_ONE_IN = 17
/** How long a parameter's type serves where it is trusted only briefly. */
const BRIEFLY_MS = 5000

/** A statement that is prepared on one connection. */
export interface Statement {
  readonly name: string
  /** The schema's epoch when it was prepared; -1 while it needs preparing. */
  epoch: number
  /** Its columns on its last run. */
  description: Description | undefined
  /** The indexes of the values whose types the server infers, and every value's type. */
  readonly inferred: readonly number[]
  types: readonly number[]
  /** When it was prepared, by `performance.now()`, and in which of its connection's spans. */
  preparedAt: number
  span: number
  /** How often it has been parsed. */
  parsings: number
}

/** One command of an exchange. */
export interface Step {
  readonly statement: Statement | undefined
  /** Whether this exchange parses it. */
  readonly parses: boolean
  /** Which of its statement's parsings it runs. Another caller may have sent a later one before its replies come. */
  readonly parsing: number
  /** Its columns, where they are not asked for. */
  readonly known?: Description | undefined
  /** Set for the driver's own steps, whose results the caller does not see. A `check` is bound, but not run. */
  readonly own?: 'begin' | 'switch' | 'check'
}

/** Shared by a database's connections. */
export interface Schema {
  /** Raised when one of them alters or drops something, so that all prepare their statements again. */
  epoch: number
}

/** What statements need to know of their connection. */
export interface Surroundings {
  readonly schema: Schema
  /** A number that stays the same for as long as the tables that a statement has used stay locked against change. */
  readonly span: number
  /** Whether a pooler stands in between, so that each transaction may meet another of the server's sessions. */
  readonly pooled: boolean
  readonly reported: Reported
}

/** One connection's prepared statements, the least used of which are closed. */
export class Statements {
  readonly #around: Surroundings
  readonly #facts: StatementFacts
  readonly #cache: LRUCache<string, Statement> | undefined
  readonly #evicted = new Set<string>()
  #turnedAway = 0

  constructor(around: Surroundings, facts: StatementFacts, prepare: boolean) {
    this.#facts = facts
    this.#around = around
    const dispose = ({ name }: Statement): void => void this.#evicted.add(name)
    this.#cache = prepare ? new LRUCache({ max: MOST_STATEMENTS, dispose }) : undefined
  }

  /**
   * Writes what runs a command for `rows` rows. The server refuses a prepared statement whose columns have changed,
   * but behind a pooler they can change with no error, so there they are asked for every time. Each `namespace` has
   * statements of its own, since one text may mean tables of other types there.
   */
  write(writer: MessageWriter, command: Command, rows: number, first: boolean, namespace = ''): Step {
    const { sql, values, mode } = command
    const statement = mode === 'cached' ? this.#statement(sql, namespace) : undefined
    // Only for the first command of an exchange, since the server skips all that follows a failure.
    if (first && this.#evicted.size > 0) {
      for (const name of this.#evicted) writer.close('S', name)
      this.#evicted.clear()
    }
    const parses = statement === undefined || !this.#serves(statement, command)
    let known: Description | undefined
    if (statement === undefined) {
      this.#around.reported.sending(sql)
      writer.parse('', sql).bind('', values, undefined).describe('P', '')
    } else if (parses) {
      // Closing one that does not exist is no error, and a pooler's server may already have it.
      writer.close('S', statement.name).parse(statement.name, sql).describe('S', statement.name)
      writer.bind(statement.name, values, undefined)
      statement.epoch = this.#around.schema.epoch
      statement.span = this.#around.span
      statement.preparedAt = performance.now()
      statement.description = undefined
      statement.types = []
      statement.parsings++
    } else {
      const { description } = statement
      writer.bind(statement.name, values, description?.formats)
      if (description?.inBestFormats && !this.#around.pooled) known = description
      else writer.describe('P', '')
    }
    writer.execute(rows)
    return { statement, parses, parsing: statement?.parsings ?? 0, known }
  }

  /** Whether the statement, as it was prepared, does with these values what a fresh one would. */
  #serves(statement: Statement, { values, writes }: Command): boolean {
    const { schema, span, reported } = this.#around
    if (statement.epoch !== schema.epoch) return false
    if (statement.span === span) return true
    let brief = false
    for (const index of statement.inferred) {
      const trust = trustIn(statement.types[index] ?? 0, values[index], !writes && reported.inUtc)
      if (trust === 'never') return false
      brief ||= trust === 'briefly'
    }
    return !brief || performance.now() - statement.preparedAt < BRIEFLY_MS
  }

  #statement(sql: string, namespace: string): Statement | undefined {
    if (this.#cache === undefined) return undefined
    const key = namespace + sql
    let statement = this.#cache.get(key)
    if (statement === undefined) {
      const { preparable, inferred } = this.#facts.get(sql)
      if (!preparable) return undefined
      if (namespace !== '' && this.#cache.size === MOST_STATEMENTS && ++this.#turnedAway % ADMITS_ONE_IN !== 0) {
        return undefined
      }
      // From the text, so that behind a pooler one name can never mean two statements.
      const name = `quern_${createHash('sha256').update(key).digest('base64url').slice(0, 22)}`
      statement = {
        name,
        epoch: -1,
        description: undefined,
        inferred,
        types: [],
        preparedAt: 0,
        span: -1,
        parsings: 0,
      }
      this.#evicted.delete(name)
      this.#cache.set(key, statement)
    }
    return statement
  }
}
