import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { Naming } from '../contract/column-type.js'
import {
  type Mappable,
  type ObjectPlan,
  type ResultColumn,
  ROW_MAPPING,
  type RowMapping,
} from '../contract/row-mapping.js'
import { describeValue } from '../errors/describe-value.js'
import { QuernError } from '../errors/quern-error.js'
import { matchKey, toPropertyName } from '../values/names.js'

const plainRows: RowMapping = {
  plan: (columns, naming) => ({ row: plainObject(columns, naming) }),
}

/** Each row is its first value. */
export const firstValue: Mappable = {
  [ROW_MAPPING]: {
    plan: (columns) => ({ row: columns.length === 0 ? { kind: 'tuple', items: [] } : { kind: 'value', index: 0 } }),
  },
}

/** Each row is an array of its decoded values, with JSON still as text. */
export const decodedValues: Mappable = {
  [ROW_MAPPING]: {
    plan: (columns) => ({
      row: {
        kind: 'tuple',
        items: columns.map(({ index, json }) => ({ kind: 'value', index, convert: json ? (text) => text : undefined })),
      },
    }),
  },
}

/** The mapping for a value of the `as` option. With none, or with `Object`, rows are plain objects. */
export function mappingOf(as: Mappable | undefined): RowMapping {
  if (as === undefined || as === Object) return plainRows
  if (typeof as === 'function' || (typeof as === 'object' && as !== null)) {
    if (ROW_MAPPING in as) return as[ROW_MAPPING]
    if ('~standard' in as) return validatedRows(as)
    if (typeof as === 'function' && as.prototype !== undefined) return instances(as as new () => object)
  }
  const message = `"as" takes a shape, a column, a class, a Standard Schema, split() or nest(), not ${describeValue(as)}.`
  throw new QuernError('MAPPING', message)
}

/** The form of a mapping for a verb that sees only some rows. Refuses one that has to fold several into one. */
export function singleRows(as: Mappable | undefined, verb: string): Mappable | undefined {
  const { wholeResult, rowByRow } = mappingOf(as)
  if (!wholeResult) return as
  if (rowByRow !== undefined) return rowByRow
  const message = `${verb} cannot map a joined many(), because it may see only some of a parent's rows. Give the children their own statement: many(Track, {}, { query: 'select * from track where album_id in @keys', by: 'album_id' }).`
  throw new QuernError('UNSUPPORTED', message)
}

/** Refuses a mapping that needs statements of its own, for a verb that cannot run them. */
export function requireOneStatement(as: Mappable | undefined, verb: string): void {
  if (mappingOf(as).complete === undefined) return
  const message = `${verb} cannot run the "query" of a many() or one(). Join that part, or use query().`
  throw new QuernError('UNSUPPORTED', message)
}

function plainObject(columns: readonly ResultColumn[], naming: Naming | undefined): ObjectPlan {
  return objectOf(columns, (name) => toPropertyName(name, naming))
}

function objectOf(columns: readonly ResultColumn[], propertyOf: (column: string) => string): ObjectPlan {
  const seen = new Set<string>()
  const properties = columns.map(({ name, index }) => {
    const property = propertyOf(name)
    if (seen.has(property)) {
      const message = `Two columns would both be the property ${JSON.stringify(property)}. Give one an alias, or map the row with split().`
      throw new QuernError('MAPPING', message)
    }
    seen.add(property)
    return [property, { kind: 'value', index }] as const
  })
  return { kind: 'object', properties }
}

function instances(construct: new () => object): RowMapping {
  return {
    plan(columns, naming) {
      const { writable, readOnly } = membersOf(construct)
      const propertyOf = (name: string): string => {
        const property = writable.includes(name)
          ? name
          : (writable.find((member) => matchKey(member) === matchKey(name)) ?? toPropertyName(name, naming))
        if (!readOnly.has(property) || writable.includes(property)) return property
        const message = `Column ${JSON.stringify(name)} would replace a getter or method of ${construct.name}. Give it an alias.`
        throw new QuernError('MAPPING', message)
      }
      return { row: { ...objectOf(columns, propertyOf), construct } }
    },
  }
}

/** A class shows its fields only on an instance. */
function membersOf(construct: new () => object): { writable: string[]; readOnly: Set<string> } {
  const sample = new construct()
  const writable = Object.keys(sample)
  const readOnly = new Set<string>()
  let prototype: object | null = Object.getPrototypeOf(sample)
  for (; prototype !== null && prototype !== Object.prototype; prototype = Object.getPrototypeOf(prototype)) {
    for (const [name, { set }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      if (set === undefined) readOnly.add(name)
      else writable.push(name)
    }
  }
  return { writable, readOnly }
}

function validatedRows(schema: StandardSchemaV1): RowMapping {
  const validate = (row: unknown): unknown => {
    const result = schema['~standard'].validate(row)
    if (result instanceof Promise) {
      result.catch(() => undefined)
      throw new QuernError('UNSUPPORTED', 'An asynchronous schema cannot map rows. Validate them after the query.')
    }
    if (result.issues === undefined) return result.value
    const [issue] = result.issues
    const path = issue?.path?.map((part) => String(typeof part === 'object' ? part.key : part)).join('.')
    // Some validators go on to quote the value.
    const why = issue?.message.replace(/ but received .*/s, '')
    const subject = path ? `Column ${JSON.stringify(path)}` : 'A row'
    throw new QuernError('MAPPING', `${subject} does not fit the schema: ${why}`, { cause: result.issues })
  }
  return {
    plan: (columns, naming) => ({ row: { kind: 'call', call: validate, args: [plainObject(columns, naming)] } }),
  }
}
