import { QuernError } from '@quern/core/extend'
import type { EncodedTable, OutputCommand } from '../values/encode.js'
import { parameters } from '../values/parameters.js'
import type { DataType, Request, Tedious, TypeOptions } from './driver-api.js'

/** A T-SQL type in the driver's terms. */
export interface WireType extends TypeOptions {
  readonly type: DataType
}

const MAX = 65_535
const QUESTION_MARK = 0x3f

/** The driver's type for each declaration that the dialect makes. */
export class WireTypes {
  readonly #table: DataType
  readonly #types: Readonly<Record<string, WireType>>

  constructor({ TYPES }: Tedious) {
    const own = (name: string): DataType => TYPES[name] as DataType
    // The driver's own check of a Date's year goes by the process's time zone, and so refuses 9999-12-31 in Tokyo.
    const converting = (name: string, convert: (value: never) => unknown): DataType => ({
      ...own(name),
      validate: (value: unknown): unknown =>
        value === null || value instanceof Date ? value : convert(value as never),
    })
    const varchar = lossless(own('VarChar'))
    this.#table = own('TVP')
    this.#types = {
      bit: { type: own('Bit') },
      int: { type: own('Int') },
      bigint: { type: own('BigInt') },
      float: { type: own('Float') },
      uniqueidentifier: { type: own('UniqueIdentifier') },
      date: { type: converting('Date', (text: string) => new Date(`${text}T00:00:00Z`)) },
      'time(7)': { type: converting('Time', toTime), scale: 7 },
      'datetime2(7)': { type: converting('DateTime2', (date: Date) => date), scale: 7 },
      'nvarchar(4000)': { type: own('NVarChar'), length: 4000 },
      'nvarchar(max)': { type: own('NVarChar'), length: MAX },
      'varchar(8000)': { type: varchar, length: 8000 },
      'varchar(max)': { type: varchar, length: MAX },
      'varbinary(8000)': { type: own('VarBinary'), length: 8000 },
      'varbinary(max)': { type: own('VarBinary'), length: MAX },
    }
  }

  get(declaration: string): WireType {
    return this.#types[declaration] as WireType
  }

  /** Adds a command's values to a request. */
  bind(request: Request, { values, types = [], outputs }: OutputCommand): void {
    for (const [index, declaration] of types.entries()) {
      const name = parameters.placeholder(index + 1).slice(1)
      const wire = this.#types[declaration]
      if (wire !== undefined) {
        request.addParameter(name, wire.type, values[index], { ...wire, output: outputs?.has(index) === true })
        continue
      }
      const table = values[index] as EncodedTable
      const columns = table.types.map((type, at) => ({ name: `c${at + 1}`, ...this.get(type) }))
      // The driver would write the type's name into the declaration unquoted.
      const type = { ...this.#table, declaration: (): string => declaration }
      request.addParameter(name, type, { ...table, columns }, { output: false })
    }
  }
}

/** The driver writes `?` for a character that the database's code page lacks. */
function lossless(varchar: DataType): DataType {
  return {
    ...varchar,
    validate(value: unknown, collation: unknown): unknown {
      const bytes = varchar.validate(value, collation) as Buffer | null
      const marks = bytes?.reduce((count, byte) => count + Number(byte === QUESTION_MARK), 0)
      if (!marks || marks === (value as string).split('?').length - 1) return bytes
      const message =
        "A param.varchar() holds a character that the database's code page lacks. Pass it as a plain string."
      throw new QuernError('INVALID_PARAMETER', message)
    },
  }
}

/** The driver takes what lies below a millisecond from `nanosecondDelta`, in seconds. */
function toTime(text: string): Date {
  const [clock, fraction = ''] = text.split('.')
  const ticks = fraction.padEnd(7, '0')
  const date = new Date(`1970-01-01T${clock}Z`)
  date.setUTCMilliseconds(Number(ticks.slice(0, 3)))
  return Object.assign(date, { nanosecondDelta: Number(ticks.slice(3, 7)) / 1e7 })
}
