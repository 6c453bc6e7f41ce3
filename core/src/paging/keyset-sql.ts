import type { Naming } from '../contract/column-type.js'
import type { Dialect } from '../contract/dialect.js'
import { QuernError } from '../errors/quern-error.js'
import type { Fragment } from '../sql/fragment.js'
import { type ScannedSql, Token } from '../sql/scanned-sql.js'
import type { SelectOutline } from '../sql/select-outline.js'
import type { SqlText } from '../sql/sql-text.js'
import { toColumnName } from '../values/names.js'
import type { KeyValue } from './cursor.js'

/** One column of a keyset's order. */
export interface Key {
  readonly name: string
  /** Quoted and qualified. */
  readonly sql: string
  readonly descending: boolean
}

const MOST_KEYS = 32

/** Reads the `orderBy` option. */
export function keysOf(
  orderBy: readonly string[],
  sql: ScannedSql,
  dialect: Dialect,
  naming: Naming | undefined,
): Key[] {
  const usable = (entry: unknown): boolean => typeof entry === 'string' && /^-?[^-\0][^\0]*$/.test(entry)
  if (!Array.isArray(orderBy) || orderBy.length === 0 || orderBy.length > MOST_KEYS || !orderBy.every(usable)) {
    throw new QuernError(
      'INVALID_INPUT',
      `"orderBy" must list 1 to ${MOST_KEYS} result columns, such as ['name', '-id'].`,
    )
  }
  return orderBy.map((entry: string) => {
    const descending = entry.startsWith('-')
    const given = descending ? entry.slice(1) : entry
    // A name that the statement spells out is a column's own; any other may be a property's.
    const name = sql.derive(namesIn).has(given) ? given : toColumnName(given, naming)
    return { name, sql: `quern_rows.${dialect.quote(name)}`, descending }
  })
}

function namesIn(sql: ScannedSql): Set<string> {
  const names = new Set<string>()
  for (let index = 0; index < sql.count; index++) {
    const kind = sql.kind(index)
    if (kind === Token.Word || kind === Token.Quoted) names.add(sql.name(index))
    // Some databases take a string as an alias.
    else if (kind === Token.String && sql.word(index - 1) === 'as') names.add(sql.slice(index).slice(1, -1))
  }
  return names
}

/** The rows after some keys, in order, each followed by two more columns a key: its value and its exact form. */
export function keysetSelect(
  text: SqlText,
  outline: SelectOutline,
  dialect: Dialect,
  keys: readonly Key[],
  where: readonly Fragment[],
  limit: number,
): SqlText {
  const extras = keys.map(
    ({ sql }, at) => `${sql} as quern_key_${at}, ${dialect.paging.exactKey(sql)} as quern_exact_${at}`,
  )
  const order = keys.map(({ sql, descending }) => (descending ? `${sql} desc` : sql))
  return text.rewrite(
    text.slice(0, outline.body),
    `select quern_rows.*, ${extras.join(', ')} from (`,
    text.slice(outline.body, outline.orderPicksRows ? outline.lock : outline.orderBy),
    text.slice(outline.lock, outline.hints),
    ') quern_rows',
    where.length === 0 ? '' : ' where ',
    where,
    ` order by ${order.join(', ')} `,
    dialect.paging.clause({ limit, ordered: true }),
    text.slice(outline.hints, outline.end),
  )
}

/** `a >= @k0 and (a > @k0 or b < @k1)`: it allows mixed directions, and its first term lets an index seek. */
export function afterKeys(keys: readonly Key[], values: readonly KeyValue[]): Fragment {
  const condition = keys.reduceRight((rest, { sql, descending }, at) => {
    const beyond = `${sql} ${descending ? '<' : '>'}`
    return rest === '' ? `${beyond} @k${at}` : `${beyond}= @k${at} and (${beyond} @k${at} or (${rest}))`
  }, '')
  return { text: condition, params: new Map(values.map((value, at) => [`k${at}`, value])) }
}

/** The rows that a cursor at `last` leaves behind, of those that meet `start`. */
export function upToKeys(keys: readonly Key[], start: readonly Fragment[], last: readonly KeyValue[]): Fragment[] {
  return [...start, { text: start.length === 0 ? 'not (' : ' and not (' }, afterKeys(keys, last), { text: ')' }]
}

/** The rows that no comparison finds. */
export function withNullKeys(keys: readonly Key[]): Fragment {
  return { text: keys.map(({ sql }) => `${sql} is null`).join(' or ') }
}
