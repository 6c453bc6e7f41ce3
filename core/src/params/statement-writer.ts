import type { Naming } from '../contract/column-type.js'
import type { Dialect } from '../contract/dialect.js'
import type { Binder, ListItem } from '../contract/parameter-syntax.js'
import { type BoundValue, PlannedValue, TableValue, TypedValue } from '../contract/values.js'
import { QuernError } from '../errors/quern-error.js'
import { Token } from '../sql/scanned-sql.js'
import { bindable, isScalar } from './bindable.js'
import { identifierText, literalText } from './inline.js'
import type { ListSite } from './list-site.js'
import { type CheckedList, checkList, fitLists, itemsOf } from './lists.js'
import { Wrapped } from './param.js'
import type { Plan } from './plan.js'
import type { Slot } from './slots.js'

const TABLE_CLAUSES = new Set(['from', 'join', 'using', 'update'])
const NOT_AN_ALIAS =
  /^(where|on|using|set|join|inner|left|right|full|cross|outer|natural|straight_join|group|having|window|order|limit|offset|fetch|for|option|union|except|intersect|returning|when)$/
const WORD_CHARACTER = /[\p{L}\p{N}_$]/u

/** Writes one statement's SQL and values for a dialect. */
export class StatementWriter implements Binder {
  readonly values: unknown[] = []
  readonly types: string[] | undefined
  /** Each slot's form, while every slot so far has been one plain value. */
  forms: string[] | undefined = []
  prepared = true
  readonly #plan: Plan
  readonly #given: readonly unknown[]
  readonly #dialect: Dialect
  readonly #naming: Naming | undefined
  readonly #lists: (CheckedList | undefined)[] = []
  /** The slots in the order in which their text starts: a list comes before the parameters in its operand. */
  #ordered: readonly Slot[]
  #repeated: Map<string, { readonly given: unknown; readonly text: string }> | undefined
  #ownForm: ((value: BoundValue) => string) | undefined
  #label = ''

  constructor(plan: Plan, given: readonly unknown[], dialect: Dialect, naming: Naming | undefined) {
    this.#plan = plan
    this.#given = given
    this.#dialect = dialect
    this.#naming = naming
    this.#ordered = plan.slots
    this.types = dialect.parameters.typeOf && []
  }

  write(): string {
    const { max } = this.#dialect.parameters
    this.#checkLists()
    const sql = this.#span(0, this.#plan.sql.text.length, 0)
    if (this.values.length <= max) return sql
    const message = `The statement binds ${this.values.length} values; this database takes ${max}. Pass many values as an IN list or a param.table().`
    throw new QuernError('LIMIT_EXCEEDED', message)
  }

  bind(value: BoundValue): string {
    this.#ownForm ??= this.#dialect.parameters.form?.(undefined)
    return this.#place(value, this.#ownForm?.(value) ?? '?')
  }

  unprepared(): void {
    this.prepared = false
  }

  #checkLists(): void {
    const slots = this.#plan.slots.map((slot) => this.#asList(slot))
    this.#ordered = slots
    const lists: CheckedList[] = []
    let nested = false
    for (const slot of slots) {
      const value = this.#given[slot.position]
      if (slot.list === undefined) continue
      nested ||= (slots[slot.position - 1]?.offset ?? -1) >= slot.list.start
      if (isTable(value)) continue
      // In `@ids is null or id in @ids`, null is meant.
      const tested = value === null && slots.some((other) => other.kind === 'test' && other.name === slot.name)
      const list = checkList(slot, value, slot.list.bracketed || tested, this.#dialect, this.#naming)
      this.#lists[slot.position] = list
      lists.push(list)
    }
    const { max, maxListed } = this.#dialect.parameters
    if (lists.length > 0) fitLists(lists, max - (slots.length - lists.length), maxListed)
    if (nested) this.#ordered = slots.toSorted((a, b) => startOf(a) - startOf(b) || b.position - a.position)
  }

  /** An equality with a value that may be stored in several forms is a list of those. */
  #asList(slot: Slot): Slot {
    return typeof slot.equality === 'object' && this.#storedForms(slot) ? { ...slot, list: slot.equality } : slot
  }

  #storedForms({ position, label }: Slot): readonly ListItem[] | undefined {
    const given = this.#given[position]
    const typed = given instanceof Wrapped && given.wrapping.kind === 'typed'
    const value = typed ? bindable(given, label, this.#dialect, this.#naming) : given
    return isScalar(value) || value instanceof TypedValue ? this.#dialect.parameters.storedAs?.(value) : undefined
  }

  /** The text between two offsets, with the slots from `#ordered[first]` on that lie in it filled. */
  #span(from: number, to: number, first: number): string {
    const { sql } = this.#plan
    let text = ''
    let at = from
    for (let index = first; index < this.#ordered.length; index++) {
      const slot = this.#ordered[index] as Slot
      const start = startOf(slot)
      if (start >= to) break
      if (start < at) continue
      const filled = slot.list === undefined ? this.#value(slot) : this.#list(slot, slot.list, index + 1)
      // `limit@n` must not become `limit$1`.
      const gap = start === slot.offset && WORD_CHARACTER.test(sql.text[start - 1] ?? '') ? ' ' : ''
      text += sql.text.slice(at, start) + gap + filled
      at = slot.list?.end ?? sql.end(slot.token)
    }
    return text + sql.text.slice(at, to)
  }

  #value(slot: Slot): string {
    const given = this.#given[slot.position]
    const { label } = slot
    this.#label = label
    if (slot.kind === 'literal') return this.#inline(literalText(given, label, this.#dialect))
    if (given instanceof Wrapped) {
      if (given.wrapping.kind === 'identifier') {
        return this.#inline(identifierText(given.wrapping.parts, label, this.#dialect))
      }
      if (given.direction !== 'in') {
        throw new QuernError('INVALID_PARAMETER', `${label} is an output argument, which only call() takes.`)
      }
    }
    const stored = slot.equality === 'listed' ? this.#storedForms(slot) : undefined
    if (stored !== undefined) return this.#inline(stored.map((item) => this.bind(item)).join(', '))
    // Whether a list is null is all that a null test needs to know of it.
    const testsList = slot.kind === 'test' && itemsOf(given) !== undefined
    const value = testsList ? 1 : bindable(given, label, this.#dialect, this.#naming)
    if (value instanceof TableValue) return this.#inline(this.#table(slot, value))
    const form = slot.form?.(value) ?? '?'
    this.forms?.push(form)
    return slot.repeats ? this.#once(slot, form, () => this.#place(value, form)) : this.#place(value, form)
  }

  #list(slot: Slot, site: ListSite, next: number): string {
    const { parameters } = this.#dialect
    const { label } = slot
    const { negated } = site
    const list = this.#lists[slot.position]
    this.forms = undefined
    if (list !== undefined && site.columns !== undefined) {
      if (list.items.length === 0) return negated ? '(1 = 1)' : '(1 = 0)'
      const columns = site.columns.map(
        ([from, to]) =>
          (): string =>
            this.#span(from, to, next),
      )
      this.#label = label
      return parameters.tuples(
        { label, negated, packed: list.packed, items: list.items as ListItem[][], columns },
        this,
      )
    }
    const operand = this.#span(site.start, site.keyword, next)
    this.#label = label
    if (list === undefined) {
      const table = bindable(this.#given[slot.position], label, this.#dialect, this.#naming) as TableValue
      return `${operand}${negated ? 'not in' : 'in'} (select * from ${parameters.table(table, this)} quern_list)`
    }
    const write = (): string =>
      parameters.list({ label, negated, packed: list.packed, items: list.items as ListItem[] }, this)
    const test = slot.repeats ? this.#once(slot, negated ? 'not in' : 'in', write) : write()
    if (site.around !== undefined) return site.around[0] + test + site.around[1]
    // The constant lets a planner see that nothing matches, without reading the table.
    return list.items.length === 0 && !negated && operand !== '' ? `(${operand}${test} and 1 = 0)` : operand + test
  }

  #table(slot: Slot, table: TableValue): string {
    const { sql } = this.#plan
    const { parameters } = this.#dialect
    if (TABLE_CLAUSES.has(slot.clause) || sql.word(slot.token - 1) === 'apply') {
      const next = sql.kind(slot.token + 1)
      const aliased = next === Token.Quoted || (next === Token.Word && !NOT_AN_ALIAS.test(sql.word(slot.token + 1)))
      return parameters.table(table, this) + (aliased ? '' : ` ${this.#dialect.quote(slot.name)}`)
    }
    if (parameters.tableArgument !== undefined) return parameters.tableArgument(table, this)
    const message = `${slot.label} is a param.table(), which stands after FROM, JOIN or IN on this database.`
    throw new QuernError('INVALID_PARAMETER', message)
  }

  #once(slot: Slot, variant: string, write: () => string): string {
    const key = `${slot.name} ${variant}`
    const given = this.#given[slot.position]
    this.#repeated ??= new Map()
    const earlier = this.#repeated.get(key)
    if (earlier !== undefined) {
      // Whether the two can share depends on their values, so this SQL cannot serve again unseen.
      this.forms = undefined
      if (earlier.given === given) return earlier.text
    }
    const text = write()
    this.#repeated.set(key, { given, text })
    return text
  }

  #inline(text: string): string {
    this.forms = undefined
    return text
  }

  #place(value: BoundValue, form: string): string {
    const { parameters } = this.#dialect
    if (value instanceof PlannedValue) this.unprepared()
    this.values.push(parameters.encode(value, this.#label))
    this.types?.push(parameters.typeOf?.(value) as string)
    const placeholder = parameters.placeholder(this.values.length)
    return form === '?' ? placeholder : form.replace('?', () => placeholder)
  }
}

function startOf(slot: Slot): number {
  return slot.list?.start ?? slot.offset
}

function isTable(value: unknown): boolean {
  return value instanceof TableValue || (value instanceof Wrapped && value.wrapping.kind === 'table')
}
