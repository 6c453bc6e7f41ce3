import { describeValue, type Naming, type ShapeColumn, toColumnName } from '@quern/core/extend'
import { definitionOf, type Modifier } from '../columns/column.js'
import type { ValueType } from '../columns/value-type.js'
import { checkName, wrongDefinition } from '../definition-error.js'

/** One property of a shape, with its column's modifiers. */
export interface Field extends Readonly<Record<Modifier, boolean>> {
  readonly property: string
  /** From `name()`. */
  readonly name: string | undefined
  readonly type: ValueType
  /** Names it in messages: `track.price`. */
  readonly label: string
}

/** Checks a shape's columns. `owner` is the entity's table, or `shape`. */
export function fieldsOf(columns: unknown, owner: string): Field[] {
  const entries = typeof columns === 'object' && !Array.isArray(columns) ? Object.entries(columns ?? {}) : []
  if (entries.length === 0) {
    throw wrongDefinition(`${owner} needs an object of one or more columns, such as { id: column.int() }.`)
  }
  const fields = entries.map(([property, column]) => fieldOf(property, column, owner))
  namedColumns(fields, undefined)
  return fields
}

/** The fields with their columns' names under a naming rule. Refuses two on one column. */
export function namedColumns(fields: readonly Field[], naming: Naming | undefined): ShapeColumn[] {
  const taken = new Map<string, Field[]>()
  return fields.map((field) => {
    const name = field.name ?? toColumnName(field.property, naming)
    // Most databases ignore the case of a column's name. Where two are spelt out, the difference is meant.
    const others = taken.get(name.toLowerCase()) ?? []
    const other = others.find((one) => one.name === undefined || field.name === undefined || one.name === name)
    if (other !== undefined) {
      throw wrongDefinition(`${other.label} and ${field.label} are both the column ${JSON.stringify(name)}.`)
    }
    taken.set(name.toLowerCase(), [...others, field])
    return { property: field.property, name, type: field.type }
  })
}

function fieldOf(property: string, column: unknown, owner: string): Field {
  const label = `${owner}.${checkName(property, `A property of ${owner}`)}`
  const definition = definitionOf(column)
  if (definition === undefined) {
    throw wrongDefinition(`${label} is ${describeValue(column)}. It must be a column, such as column.text().`)
  }
  // A row that left such a property out would still seem to have it.
  if (property in Object.prototype) {
    throw wrongDefinition(`${label} is a member of every object. Pick another property, and give the column by name().`)
  }
  const { type, name, modifiers } = definition
  const has = (modifier: Modifier): boolean => modifiers.includes(modifier)
  if (has('key') && !type.comparable) throw wrongDefinition(`${label} is JSON or an array, which cannot be a key.`)
  return {
    property,
    name,
    type,
    label,
    nullable: type.nullable,
    key: has('key'),
    generated: has('generated'),
    readOnly: has('readOnly'),
    optional: has('optional'),
    version: has('version'),
  }
}
