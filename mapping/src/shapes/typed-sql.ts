import { type Params, param, QuernError, type TypedStatement } from '@quern/core'
import {
  listNames,
  matchKey,
  type Naming,
  parameterEntries,
  type ResultColumn,
  ROW_MAPPING,
  type RowMapping,
  type RowPlan,
  SqlText,
  STATEMENT,
  TYPES,
  toPropertyName,
  Wrapped,
} from '@quern/core/extend'
import { COLUMN, type Column } from '../columns/column.js'
import { namesOf } from './match-columns.js'

/** What `quern generate` writes for one statement. */
export interface TypedSqlDefinition {
  /** The file that it came from, for messages. */
  readonly source: string
  /** Its text, or its text by dialect with any `default`. */
  readonly sql: string | Readonly<Record<string, string>>
  /** Each property of a row, with `null` where its type is not known. Absent where rows have no shape. */
  readonly columns?: Readonly<Record<string, Column | null>>
  /** The parameters whose values are sent as JSON or as exact numbers. */
  readonly parameters?: Readonly<Record<string, 'json' | 'decimal'>>
}

/** A statement with rows of type `T` and parameters of type `P`. It is for `quern generate` to call. */
export function typedSql<T, P extends Params, First = unknown>(
  definition: TypedSqlDefinition,
): TypedStatement<T, P, First> {
  const { source, sql, columns, parameters } = definition
  const choices = Object.entries(typeof sql === 'string' ? { default: sql } : sql)
  const texts = new Map(choices.map(([name, text]) => [name, new SqlText([{ text }], [], source)]))
  const fallback = texts.get('default')
  const row = columns && rowMapping(Object.entries(columns), false)
  const first = columns && rowMapping(Object.entries(columns), true)
  return {
    [STATEMENT]({ dialect }) {
      const text = texts.get(dialect.name) ?? fallback
      if (text !== undefined) return text
      const message = `${source} was generated for ${listNames([...texts.keys()])}, but not for ${dialect.name}.`
      throw new QuernError('UNSUPPORTED', message)
    },
    [TYPES]: {
      row: row && { [ROW_MAPPING]: row as RowMapping<T> },
      first: first && { [ROW_MAPPING]: first as RowMapping<First> },
      wrap: parameters && ((params) => wrapped(params, parameters)),
    },
  }
}

type Expected = readonly (readonly [property: string, column: Column | null])[]

/** A column that a builder has added is kept, as in a plain row. */
function rowMapping(expected: Expected, onlyFirst: boolean): RowMapping {
  return {
    plan(columns, naming) {
      const found = match(expected, columns, naming)
      const properties = expected.map(([property, column], at): [string, RowPlan] => {
        const own = found[at] as ResultColumn
        return [property, column?.[COLUMN].type.plan(own) ?? { kind: 'value', index: own.index }]
      })
      if (onlyFirst) return { row: properties[0]?.[1] as RowPlan }
      for (const { name, index } of columns.filter((column) => !found.includes(column))) {
        const property = toPropertyName(name, naming)
        if (properties.some(([taken]) => taken === property)) {
          throw new QuernError(
            'MAPPING',
            `Two columns would both be the property ${JSON.stringify(property)}. Give one an alias.`,
          )
        }
        properties.push([property, { kind: 'value', index }])
      }
      return { row: { kind: 'object', properties } }
    },
  }
}

function match(expected: Expected, columns: readonly ResultColumn[], naming: Naming | undefined): ResultColumn[] {
  return expected.map(([property]) => {
    const found =
      columns.find(({ name }) => name === property) ??
      columns.find(({ name }) => toPropertyName(name, naming ?? 'camelCase') === property) ??
      columns.find(({ name }) => matchKey(name) === matchKey(property))
    if (found !== undefined) return found
    const message = `There is no column for ${JSON.stringify(property)} among ${namesOf(columns)}. Run quern generate again.`
    throw new QuernError('MAPPING', message)
  })
}

function wrapped(params: Params, kinds: NonNullable<TypedSqlDefinition['parameters']>): Params {
  return new Map(
    parameterEntries(params).map(([name, value]) => {
      const kind = Object.hasOwn(kinds, name) ? kinds[name] : undefined
      const isWrapped = value instanceof Wrapped
      return [
        name,
        kind === undefined || value === null || value === undefined || isWrapped ? value : param[kind](value as string),
      ]
    }),
  )
}
