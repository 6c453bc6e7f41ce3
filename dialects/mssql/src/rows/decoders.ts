import {
  type Decoder,
  exactInteger,
  type LayoutColumn,
  noteCut,
  shortestFloat,
  trimFraction,
  unreadable,
} from '@quern/core/extend'
import type { Metadata } from './columns.js'
import { typeNameOf } from './columns.js'

/** The name that the server gives the one column of a FOR JSON result. */
export const JSON_COLUMN = 'JSON_F52E2B61-18A1-11d1-B105-00805F49916B'

/** The name that the server gives the one column of a FOR XML result. */
export const XML_COLUMN = 'XML_F52E2B61-18A1-11d1-B105-00805F49916B'

/** A double holds every decimal of this many digits. */
const EXACT_DIGITS = 15

const DECODERS: Readonly<Record<string, Decoder>> = {
  bigint: (raw: string) => exactInteger(raw),
  real: (raw: number) => shortestFloat(raw),
  money: decimal(4),
  smallmoney: decimal(4),
  uniqueidentifier: (raw: string) => raw.toLowerCase(),
  date: (raw: Date) => raw.toISOString().slice(0, 10),
  time,
  datetime2: timestamp,
  datetimeoffset: timestamp,
}

/** How to read a column. */
export function columnOf(metadata: Metadata): LayoutColumn {
  const type = typeNameOf(metadata)
  const decode = type === 'decimal' || type === 'numeric' ? decimal(metadata.scale ?? 0) : DECODERS[type]
  return { name: metadata.colName, type, json: metadata.colName === JSON_COLUMN, decode }
}

function decimal(scale: number): Decoder {
  const limit = scale === 0 ? Number.MAX_SAFE_INTEGER + 1 : Number(`1e${EXACT_DIGITS - scale}`)
  return (raw: number, column: string): number | string => {
    if (Math.abs(raw) < limit) return scale === 0 ? raw + 0 : raw.toFixed(scale)
    const why = `it has more than ${EXACT_DIGITS} digits, counting ${scale} after the point, and the driver has rounded it`
    throw unreadable(column, `${why}. Select it as text, with convert(varchar(50), x, 2), or at a smaller scale`)
  }
}

/** The driver keeps what lies below a millisecond beside the Date, in seconds. A tick is 100 ns. */
function ticksOf(raw: Date & { readonly nanosecondsDelta?: number }): number {
  return Math.round((raw.nanosecondsDelta ?? 0) * 1e7)
}

function time(raw: Date): string {
  return trimFraction(raw.toISOString().slice(11, 23) + String(ticksOf(raw)).padStart(4, '0'))
}

function timestamp(raw: Date): Date {
  return noteCut(raw, ticksOf(raw) * 100)
}
