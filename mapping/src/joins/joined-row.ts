import {
  cutFrom,
  type Naming,
  type ObjectPlan,
  type ResultColumn,
  type RowMapper,
  type RowPlan,
} from '@quern/core/extend'
import { identityOf, identityOfAll } from '../columns/identity.js'
import type { Field } from '../shapes/fields.js'
import { matchColumns } from '../shapes/match-columns.js'
import { objectPlan } from '../shapes/shape.js'
import { cutColumns } from './cut-columns.js'
import { type Branch, fold } from './fold.js'
import type { Part } from './parts.js'

/** A plan that always gives `null`. */
const NOTHING: RowPlan = { kind: 'optional', indexes: [], plan: { kind: 'tuple', items: [] } }

/** The parts that one statement's rows hold: a part, and all that is joined to it. */
export class JoinedRow {
  readonly #parts: Part[] = []
  readonly #trunk: Branch

  constructor(top: Part, label: string) {
    this.#trunk = this.#branchOf({ ...top, many: true }, '', label)
  }

  /** Whether a value may be spread over several rows. */
  get spansRows(): boolean {
    return this.#parts.some((part, at) => at > 0 && part.many)
  }

  /** Reads each part's object, and then its identity. `fold` takes the values of these plans. */
  plans(columns: readonly ResultColumn[], naming: Naming | undefined): RowPlan[] {
    const starts = this.#parts.slice(1).map((part) => part.start)
    return cutColumns(columns, starts).flatMap((own, at) => {
      const part = this.#parts[at] as Part
      const matched = matchColumns(part.shape.fields, own, naming)
      const keys = part.shape.fields.filter((field) => field.key)
      const keyColumns = matched.filter((_column, index) => part.shape.fields[index]?.key)
      const plans = [withRelations(part, matched), keys.length === 0 ? NOTHING : identityPlan(keys, keyColumns)]
      const indexes = matched.map(({ index }) => index)
      return at === 0 ? plans : plans.map((plan): RowPlan => ({ kind: 'optional', indexes, plan }))
    })
  }

  /** Takes rows, and puts the distinct values in `into`. With no key, every row is a value. */
  fold(into: unknown[]): (row: readonly unknown[]) => void {
    return this.#parts[0]?.shape.fields.some((field) => field.key)
      ? fold(this.#trunk, into)
      : (row) => into.push(row[0])
  }

  /** Makes a value of each row alone. */
  rowByRow(columns: readonly ResultColumn[], naming: Naming | undefined): RowMapper {
    const args = this.plans(columns, naming)
    if (this.#parts.length === 1) return { row: args[0] as RowPlan }
    const call = (...row: unknown[]): unknown => {
      const values: unknown[] = []
      fold(this.#trunk, values)(row)
      return values[0]
    }
    return { row: { kind: 'call', call, args } }
  }

  #branchOf(part: Part, property: string, label: string): Branch {
    const slot = 2 * (this.#parts.push(part) - 1)
    const children = part.children
      .filter(([, child]) => child.own === undefined)
      .map(([name, child]) => this.#branchOf(child, name, `${label}.${name}`))
    return { property, label, many: part.many, slot, children }
  }
}

/** Reads the identity of the fields' values from one column for each. */
export function identityPlan(fields: readonly Field[], columns: readonly ResultColumn[]): RowPlan {
  const args = fields.map(({ type }, at): RowPlan => {
    const plan = type.base.plan(columns[at] as ResultColumn)
    return type.sqlType.kind === 'timestamp' ? { kind: 'call', call: uncut, args: [plan] } : plan
  })
  const [only] = args
  if (only === undefined || args.length > 1) return { kind: 'call', call: identityOfAll, args }
  return only.kind === 'value' && only.unless !== undefined ? only : { kind: 'call', call: identityOf, args }
}

/** Stands for a timestamp with all its stored digits. */
function uncut(date: Date | null): Date | string | null {
  return date === null || cutFrom(date) === 0 ? date : `${date.getTime()}+${cutFrom(date)}`
}

/** Made with its relations in place, an object never has to grow. */
function withRelations(part: Part, columns: readonly ResultColumn[]): ObjectPlan {
  const object = objectPlan(part.shape, columns)
  const relations = part.children.map(([property]) => [property, NOTHING] as const)
  return { ...object, properties: [...object.properties, ...relations] }
}
