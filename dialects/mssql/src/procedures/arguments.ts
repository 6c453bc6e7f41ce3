import {
  type BoundValue,
  type ProcedureArgument,
  plainValue,
  QuernError,
  TableValue,
  tableToJson,
} from '@quern/core/extend'
import type { Parameter } from './catalogue.js'

const BYTES_PER_UNIT: Readonly<Record<string, number>> = {
  char: 1,
  varchar: 1,
  binary: 1,
  varbinary: 1,
  nchar: 2,
  nvarchar: 2,
}

/** The value to send. A table takes the parameter's table type, or else goes as JSON. */
export function inputValue({ value: given }: ProcedureArgument, parameter: Parameter | undefined): BoundValue {
  let value = given
  if (given instanceof TableValue && given.typeName === undefined) {
    const type = parameter?.tableType
    value = type === undefined ? tableToJson(given) : new TableValue(given.columns, given.rows, type)
  }
  if (parameter !== undefined) checkKeptWhole(plainValue(value), parameter)
  return value
}

/** The server cuts an argument down to its parameter's type and says nothing. */
function checkKeptWhole(value: unknown, { name, type, size }: Parameter): void {
  const most = size / (BYTES_PER_UNIT[type] ?? Number.NaN)
  if ((typeof value === 'string' || value instanceof Uint8Array) && most > 0 && value.length > most) {
    const message = `The argument "${name}" has a length of ${value.length}, and the server would cut it to ${type}(${most}).`
    throw new QuernError('INVALID_PARAMETER', message)
  }
  if (type.endsWith('int') && typeof value === 'number' && !Number.isInteger(value)) {
    const message = `The argument "${name}" is ${type}, and the server would drop the fraction given. Pass a whole number.`
    throw new QuernError('INVALID_PARAMETER', message)
  }
}
