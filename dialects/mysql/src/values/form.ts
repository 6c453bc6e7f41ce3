import type { BoundValue, ParameterSite, SqlKind } from '@quern/core/extend'
import { TypedValue } from '@quern/core/extend'
import { decimalType, fits64Bits, MOST_DIGITS } from './sql-types.js'
import { refuseInValuesRows } from './values-rows.js'

/** MySQL reads a bare parameter that is cast to a time as a date, so that '00:00:01' becomes zero or NULL. */
const AS_TEXT = 'concat(?)'

const CASTS: Readonly<Partial<Record<SqlKind, string>>> = {
  date: 'cast(? as date)',
  time: `cast(${AS_TEXT} as time(6))`,
  timestamp: 'cast(? as datetime(3))',
  float: '(? + 0e0)',
}

/** The cast that gives a value which travels as text its own type back, where no column does. */
export function form(site: ParameterSite | undefined): (value: BoundValue) => string {
  if (site !== undefined) refuseInValuesRows(site)
  if (site !== undefined && isCastToTime(site)) return () => AS_TEXT
  const role = site?.role ?? 'equated'
  if (role === 'assigned' || role === 'cast' || role === 'paging' || role === 'tested') return () => '?'
  return typedForm(role === 'equated' || role === 'compared')
}

/** The form of a routine's argument. */
export const argumentForm: (value: BoundValue) => string = typedForm(false)

function typedForm(compared: boolean): (value: BoundValue) => string {
  return (bound) => {
    if (typeof bound === 'string' || typeof bound === 'number') return '?'
    const typed = bound instanceof TypedValue ? bound : undefined
    const value = typed === undefined ? bound : typed.value
    // Text would be compared with a decimal as a double.
    if (typeof value === 'bigint' ? !fits64Bits(value) : typed?.type.kind === 'decimal') return asDecimal(value)
    if (compared) return '?'
    return (value instanceof Date ? CASTS.timestamp : typed && CASTS[typed.type.kind]) ?? '?'
  }
}

function isCastToTime({ sql, index, role, owner }: ParameterSite): boolean {
  return (role === 'cast' || (role === 'argument' && owner === 'convert')) && sql.word(index + 2) === 'time'
}

function asDecimal(value: unknown): string {
  return `cast(? as decimal(${MOST_DIGITS}, ${decimalType(value === null ? [] : [String(value)]).scale}))`
}
