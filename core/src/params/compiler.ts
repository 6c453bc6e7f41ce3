import { LRUCache } from 'lru-cache'
import type { Naming } from '../contract/column-type.js'
import type { Dialect, RenderContext, Statement } from '../contract/dialect.js'
import type { Command } from '../contract/driver.js'
import { TypedValue } from '../contract/values.js'
import { describeValue } from '../errors/describe-value.js'
import { inSource } from '../errors/in-source.js'
import { QuernError } from '../errors/quern-error.js'
import { retrace } from '../errors/retrace.js'
import { type Params, STATEMENT } from '../sql/fragment.js'
import { checkSqlLength, scan } from '../sql/scan.js'
import type { ScannedSql } from '../sql/scanned-sql.js'
import { SqlText } from '../sql/sql-text.js'
import { isScalar } from './bindable.js'
import { checkParams, findValues } from './lookup.js'
import { Plan } from './plan.js'
import type { Slot } from './slots.js'
import { StatementWriter } from './statement-writer.js'
import type { Traits } from './traits.js'

/** A command with what core knows of it. */
export interface BoundCommand extends Command {
  readonly traits?: Traits | undefined
  /** Where its text came from, for messages. */
  readonly source?: string | undefined
}

/** Each cache holds this many texts, of this many characters in all. A longer text is scanned at every use. */
const CACHE = { max: 1000, maxSize: 4_000_000, maxEntrySize: 400_000 }

/** Turns statements and parameters into commands for one database, through its caches. */
export class Compiler implements RenderContext {
  readonly dialect: Dialect
  readonly naming: Naming | undefined
  readonly #scans = new LRUCache<string, ScannedSql>({ ...CACHE, sizeCalculation: (_sql, text) => text.length + 1 })
  readonly #plans = new LRUCache<string, Plan>({ ...CACHE, sizeCalculation: (_plan, key) => key.length + 1 })

  constructor(dialect: Dialect, naming: Naming | undefined) {
    this.dialect = dialect
    this.naming = naming
  }

  scan(text: string): ScannedSql {
    let scanned = this.#scans.get(text)
    if (scanned === undefined) {
      scanned = scan(text, this.dialect.lexical)
      this.#scans.set(text, scanned)
    }
    return scanned
  }

  /** A statement's text for this dialect. */
  render(statement: Statement): SqlText {
    if (typeof statement === 'string') return new SqlText([{ text: statement }])
    if (typeof statement?.[STATEMENT] !== 'function') {
      const message = `A statement is a string, a builder's addTemplate() or a loaded file, not ${describeValue(statement)}.`
      throw new QuernError('INVALID_STATEMENT', message)
    }
    const rendered = statement[STATEMENT](this)
    return rendered instanceof SqlText ? rendered : new SqlText(rendered.fragments, rendered.shared, rendered.source)
  }

  plan(text: string, variables?: readonly string[]): Plan {
    // No statement holds a NUL, so the two kinds of key cannot meet.
    const key = variables === undefined ? text : `${checkVariables(variables).join()}\0${text}`
    checkSqlLength(text)
    let plan = this.#plans.get(key)
    if (plan === undefined) {
      plan = new Plan(this.scan(text), this.dialect, variables)
      this.#plans.set(key, plan)
    }
    return plan
  }

  bind(statement: Statement, params: Params | undefined, variables?: readonly string[]): BoundCommand {
    const rendered = typeof statement === 'string' ? undefined : this.render(statement)
    const text = rendered === undefined ? (statement as string) : rendered.text
    try {
      const plan = this.plan(text, variables)
      const given = findValues(plan.slots, rendered, checkParams(params), this.naming)
      return this.#bindAgain(plan, given, rendered?.source) ?? this.#write(plan, given, rendered?.source)
    } catch (error) {
      throw retrace(inSource(error, rendered?.source), text)
    }
  }

  /** The common case: plain values for SQL that has been written before. */
  #bindAgain(plan: Plan, given: readonly unknown[], source: string | undefined): BoundCommand | undefined {
    const { last, slots, traits } = plan
    if (last === undefined) return undefined
    const { parameters } = this.dialect
    const values = new Array<unknown>(slots.length)
    const types = parameters.typeOf && new Array<string>(slots.length)
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index] as Slot
      const value = given[index]
      if (!isScalar(value) && !(value instanceof TypedValue)) return undefined
      if (typeof value === 'object' && slot.equality !== undefined && parameters.storedAs?.(value)) return undefined
      if (slot.form !== undefined && slot.form(value) !== last.forms[index]) return undefined
      values[index] = parameters.encode(value, slot.label)
      if (types !== undefined) types[index] = parameters.typeOf?.(value) as string
    }
    return { sql: last.sql, values, types, mode: 'cached', writes: traits.writes, traits, source }
  }

  #write(plan: Plan, given: readonly unknown[], source: string | undefined): BoundCommand {
    const writer = new StatementWriter(plan, given, this.dialect, this.naming)
    const sql = writer.write()
    const { values, types, forms } = writer
    const { traits } = plan
    const cached = writer.prepared && sql.length <= CACHE.maxEntrySize
    if (forms !== undefined && cached) plan.last = { sql, forms }
    return { sql, values, types, mode: cached ? 'cached' : 'once', writes: traits.writes, traits, source }
  }
}

function checkVariables(variables: readonly string[]): readonly string[] {
  if (Array.isArray(variables) && variables.every((name) => typeof name === 'string')) return variables
  throw new QuernError('CONFIG', `The option "variables" takes an array of names, such as ['total'].`)
}
