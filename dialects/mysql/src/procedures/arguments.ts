import type { BoundValue } from '@quern/core/extend'
import { refuseFraction, TableValue, tableToJson } from '@quern/core/extend'
import type { Parameter } from './catalogue.js'

/** The value to send. A table goes as JSON. */
export function inputValue(parameter: Parameter, value: BoundValue): BoundValue {
  if (value instanceof TableValue) return tableToJson(value)
  if (/^(tiny|small|medium|big)?int\b/.test(parameter.type)) refuseFraction(parameter.name, value)
  return value
}
