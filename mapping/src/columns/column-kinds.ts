import { describeValue } from '@quern/core/extend'
import { wrongDefinition } from '../definition-error.js'
import { Column, type ColumnDefinition, definitionOf, type Modifier } from './column.js'
import { arrayCodec, type Conversions, customCodec, jsonCodec } from './compound-codecs.js'
import { anyDecimalCodec, bigintCodec, booleanCodec, decimalCodec, floatCodec, intCodec } from './number-codecs.js'
import { binaryCodec, enumCodec, textCodec, uuidCodec, varcharCodec } from './text-codecs.js'
import { dateCodec, timeCodec, timestampCodec } from './time-codecs.js'

const MOST_PRECISION = 1000

/**
 * The kinds of column. Each gives the same JavaScript type on every database.
 *
 * @example
 * column.decimal(10, 2).name('unit_price').nullable()
 */
export const column = {
  /** A safe integer, as a `number`. */
  int: (): Column<number, never> => new Column(intCodec),
  /** An integer of 64 bits, as a `bigint`. */
  bigint: (): Column<bigint, never> => new Column(bigintCodec),
  /** A floating-point `number`. */
  float: (): Column<number, never> => new Column(floatCodec),
  /** Text of any length. */
  text: (): Column<string, never> => new Column(textCodec),
  /** `true` or `false`. */
  boolean: (): Column<boolean, never> => new Column(booleanCodec),
  /** A day, as `'2031-03-01'`. */
  date: (): Column<string, never> => new Column(dateCodec),
  /** A time of day, as `'13:45:00'`. */
  time: (): Column<string, never> => new Column(timeCodec),
  /** A moment, as a `Date`. */
  timestamp: (): Column<Date, never> => new Column(timestampCodec),
  /** A JSON document, parsed. `T` is taken on trust. */
  json: <T = unknown>(): Column<T, never> => new Column(jsonCodec),
  /** Bytes, as a `Buffer`. */
  binary: (): Column<Buffer, never> => new Column(binaryCodec),
  /** A UUID, as lower-case text. */
  uuid: (): Column<string, never> => new Column(uuidCodec),

  /** An exact number, as text with `scale` digits after the point: `'1.50'`. With no arguments, it has those that it needs. */
  decimal(...size: [precision: number, scale: number] | []): Column<string, never> {
    if (size.length === 0) return new Column(anyDecimalCodec)
    const [precision, scale] = size
    if (!isBetween(precision, 1, MOST_PRECISION) || !isBetween(scale, 0, precision)) {
      throw wrongDefinition(
        `column.decimal() takes a precision from 1 to ${MOST_PRECISION}, and a scale from 0 to that.`,
      )
    }
    return new Column(decimalCodec(precision, scale))
  },

  /** Text of at most `length` characters. */
  varchar(length: number): Column<string, never> {
    if (!isBetween(length, 1, Infinity)) throw wrongDefinition('column.varchar() takes a length, 1 or more.')
    return new Column(varcharCodec(length))
  },

  /** One of a list of strings. */
  enum<const T extends string>(values: readonly T[]): Column<T, never> {
    if (!Array.isArray(values) || values.length === 0 || !values.every((value) => typeof value === 'string')) {
      throw wrongDefinition('column.enum() takes an array of one or more strings.')
    }
    return new Column(enumCodec(values))
  },

  /** A list: an array where the database has them, and JSON text elsewhere. */
  array<T>(of: Column<T>): Column<T[], never> {
    const { type } = checkColumn(of, 'array')
    return new Column(arrayCodec(type.codec, type.nullable))
  },

  /**
   * A value of your own, stored as `base` is. It keeps `base`'s modifiers.
   *
   * @example
   * column.custom(column.text(), { decode: (text) => new URL(text), encode: (url) => url.href })
   */
  custom<Stored, M extends Modifier, T>(
    base: Column<Stored, M>,
    conversions: Conversions<NonNullable<Stored>, T>,
  ): Column<T | ('nullable' extends M ? null : never), M> {
    const { type, modifiers, name } = checkColumn(base, 'custom')
    if (typeof conversions?.decode !== 'function' || typeof conversions.encode !== 'function') {
      throw wrongDefinition('column.custom() takes { decode, encode }, both functions, after its base column.')
    }
    return new Column(customCodec(type.codec, conversions), modifiers as readonly M[], name)
  },
}

function isBetween(value: number, least: number, most: number): boolean {
  return Number.isSafeInteger(value) && value >= least && value <= most
}

function checkColumn(value: unknown, kind: string): ColumnDefinition {
  const definition = definitionOf(value)
  if (definition !== undefined) return definition
  throw wrongDefinition(`column.${kind}() takes a column, such as column.text(), not ${describeValue(value)}.`)
}
