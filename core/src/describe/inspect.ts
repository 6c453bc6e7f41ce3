import type { ColumnFacts, ParameterFacts, StatementFacts } from '../api/description.js'
import type { DataType, PreparedFacts } from '../contract/describing.js'
import type { Slot } from '../params/slots.js'
import type { ScannedSql } from '../sql/scanned-sql.js'
import { COUNT } from './expressions.js'
import { insertedColumns, type Neighbour, neighbourOf } from './parameters.js'
import { type Catalogue, Reading } from './reading.js'
import { keyOfName, type Text } from './text.js'
import { type Outputs, UNKNOWN, type Value } from './value.js'

/** A statement, and what the database said of it. */
export interface Asked {
  readonly sql: ScannedSql
  readonly slots: readonly Slot[]
  /** For each bound value, the label of the parameter whose type it shows. */
  readonly labels: readonly (string | undefined)[]
  readonly writes: boolean
  readonly prepared: PreparedFacts
}

/** Adds what the statement's text and the catalogue prove to what the database said. */
export async function inspect(asked: Asked, catalogue: Catalogue): Promise<StatementFacts> {
  const { sql, prepared, writes } = asked
  const settled = !writes && prepared.columns.every(({ nullable }) => nullable !== undefined)
  const reading = new Reading(settled ? { ...catalogue, table: async () => undefined } : catalogue)
  const { text, columns } = await reading.read(sql)
  const values = aligned(columns, prepared, catalogue.foldsNames)
  const doubtful = reading.compound && prepared.typedByOneArm === true
  return {
    parameters: parametersOf(asked, text),
    columns: prepared.columns.map(({ name, type, nullable }, at): ColumnFacts => {
      const value = values[at] ?? UNKNOWN
      const known = value.type ?? (doubtful ? null : type)
      return {
        name,
        type: known?.kind === 'decimal' ? { ...known, scale: known.scale ?? value.scale } : known,
        nullable: !value.notNull && nullable !== false,
        declared: value.type !== undefined && value.type !== COUNT.type,
        scale: value.scale,
      }
    }),
  }
}

function aligned(values: Outputs, { columns }: PreparedFacts, foldsNames: boolean): readonly Value[] {
  if (values?.length !== columns.length) return []
  if (!values.some(({ unplaced }) => unplaced)) return values
  return columns.map(({ name }) => {
    const named = values.filter((value) => value.name === keyOfName(name, foldsNames))
    return named.length === 1 ? (named[0] as Value) : UNKNOWN
  })
}

function parametersOf({ slots, labels, prepared, sql }: Asked, text: Text): ParameterFacts[] {
  const inserted = insertedColumns(text)
  const uses = new Map<string, Slot[]>()
  for (const slot of slots) uses.get(slot.name)?.push(slot) ?? uses.set(slot.name, [slot])
  const told = new Map<string | undefined, DataType>()
  for (const [at, type] of prepared.parameters.entries()) {
    // Text is what a database takes a value for when nothing says otherwise.
    if (type !== null && (told.get(labels[at])?.kind ?? 'text') === 'text') told.set(labels[at], type)
  }
  return [...uses].map(([name, own]) => {
    const neighbours = own.flatMap(({ token }): Neighbour[] => {
      const column = inserted.get(token)
      const found = column === undefined ? neighbourOf(text, token) : { column, stored: true }
      return found?.column.name === undefined ? [] : [found]
    })
    const stores = neighbours.filter(({ stored }) => stored)
    const optional = own.some(({ kind, token }) => kind === 'test' || /^(coalesce|ifnull)$/.test(sql.word(token - 2)))
    const width = own.find(({ list }) => list !== undefined)?.list?.columns?.length
    const type = width === undefined ? (told.get(`@${name}`) ?? null) : null
    const columnType = neighbours.find(({ column }) => column.type !== undefined)?.column.type ?? null
    return {
      name,
      list: own.some(({ kind }) => kind === 'list'),
      width,
      literal: own.some(({ kind }) => kind === 'literal'),
      type: type === null ? null : (columnType ?? type),
      columnType,
      nullable: stores.length > 0 ? stores.every(({ column }) => !column.notNull) : optional,
    }
  })
}
