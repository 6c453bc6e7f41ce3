import { QuernError } from '@quern/core'
import {
  cutFrom,
  type FetchRelated,
  type Mappable,
  matchKey,
  type ResultColumn,
  ROW_MAPPING,
  type RowPlan,
  type Scalar,
  type SqlKind,
  TypedValue,
} from '@quern/core/extend'
import { type Identity, identityOf, identityOfAll } from '../columns/identity.js'
import type { Field } from '../shapes/fields.js'
import { namesOf } from '../shapes/match-columns.js'
import { identityPlan, JoinedRow } from './joined-row.js'
import { keyFields, type OwnStatement, type Part } from './parts.js'

type Node = Record<string, unknown>
type Complete = (values: readonly unknown[], fetch: FetchRelated) => Promise<void>
/** The children that have one value in the `by` columns. */
type Family = readonly [Identity, Node[]]

/** The kinds whose JavaScript value says all that a database needs to know. */
const PLAIN: ReadonlySet<SqlKind> = new Set(['int', 'bigint', 'text', 'varchar', 'enum'])

/** What fills in the parts below this one that have their own statements; `undefined` where there are none. */
export function completerOf(part: Part, label: string): Complete | undefined {
  const steps = part.children.flatMap(([property, child]): Complete[] => {
    const path = `${label}.${property}`
    const below = completerOf(child, path)
    if (child.own !== undefined) {
      return [loader(keyFields(part.shape, child.own, path), property, child, path, below)]
    }
    if (below === undefined) return []
    const childrenOf = (parent: unknown): unknown => (parent as Node)[property] ?? []
    return [(parents, fetch) => below(parents.flatMap(childrenOf), fetch)]
  })
  if (steps.length === 0) return undefined
  return async (parents, fetch) => {
    for (const step of steps) await step(parents, fetch)
  }
}

function loader(fields: readonly Field[], property: string, part: Part, label: string, below?: Complete): Complete {
  const { query, by } = part.own as OwnStatement
  const as = familiesOf(new JoinedRow(part, label), fields, by, label)
  return async (parents, fetch) => {
    const keys = new Map<Identity, unknown>()
    const identities = parents.map((parent) => noteKey(parent as Node, fields, keys))
    const found = keys.size === 0 ? [] : ((await fetch(query, [...keys.values()], as)) as Family[])
    const families = new Map(found)
    const placed = new Set<Node[]>()
    const children: Node[] = []
    parents.forEach((parent, at) => {
      const identity = identities[at] as Identity
      const family = (identity === null ? undefined : families.get(identity)) ?? []
      if (!part.many && family.length > 1) {
        throw new QuernError('MAPPING', `${label} is one(), but a parent has several. Use many().`)
      }
      const again = placed.has(family)
      placed.add(family)
      if (!again) for (const child of family) children.push(child)
      ;(parent as Node)[property] = part.many ? (again ? [...family] : family) : (family[0] ?? null)
    })
    await below?.(children, fetch)
  }
}

/** Adds a parent's key to `keys`, as it is to be bound, and gives its identity: `null` if any of it is NULL. */
function noteKey(parent: Node, fields: readonly Field[], keys: Map<Identity, unknown>): Identity {
  const values = fields.map(({ property, type, label }) => type.encode(parent[property], label) as Scalar)
  if (values.includes(null)) return null
  for (const { property, label } of fields) {
    const value = parent[property]
    if (!(value instanceof Date) || cutFrom(value) === 0) continue
    const advice = 'Select it as text in both statements, or use another key.'
    throw new QuernError(
      'MAPPING',
      `${label} is finer than a millisecond, so as a Date it would find no rows. ${advice}`,
    )
  }
  const bound = fields.map(({ type: { sqlType } }, at) => {
    const value = values[at] as Scalar
    return PLAIN.has(sqlType.kind) ? value : new TypedValue(sqlType, value)
  })
  const identity = values.length === 1 ? identityOf(values[0] as Scalar) : identityOfAll(...values)
  keys.set(identity, bound.length === 1 ? bound[0] : bound)
  return identity
}

/** Maps a child statement's rows to families. Its `by` columns are read as the parent's fields are. */
function familiesOf(joined: JoinedRow, fields: readonly Field[], by: readonly string[], label: string): Mappable {
  const fold = (into: unknown[]): ((row: readonly unknown[]) => void) => {
    const folds = new Map<Identity, (row: readonly unknown[]) => void>()
    return (row) => {
      const identity = row[row.length - 1] as Identity
      let add = folds.get(identity)
      if (add === undefined) {
        const children: Node[] = []
        into.push([identity, children])
        add = joined.fold(children)
        folds.set(identity, add)
      }
      add(row)
    }
  }
  return {
    [ROW_MAPPING]: {
      wholeResult: true,
      plan(columns, naming) {
        const own = by.map((name) => columnNamed(name, columns, label))
        const indexes = own.map(({ index }) => index)
        const parent: RowPlan = { kind: 'optional', indexes, plan: identityPlan(fields, own) }
        return { row: { kind: 'tuple', items: [...joined.plans(columns, naming), parent] }, fold }
      },
    },
  }
}

function columnNamed(wanted: string, columns: readonly ResultColumn[], label: string): ResultColumn {
  const found =
    columns.find(({ name }) => name === wanted) ?? columns.find(({ name }) => matchKey(name) === matchKey(wanted))
  if (found !== undefined) return found
  const message = `There is no column ${JSON.stringify(wanted)} for the "by" of ${label} among ${namesOf(columns)}.`
  throw new QuernError('MAPPING', message)
}
