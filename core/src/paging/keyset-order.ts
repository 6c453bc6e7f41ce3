import type { Engine } from '../engine/engine.js'
import { QuernError } from '../errors/quern-error.js'
import type { Fragment } from '../sql/fragment.js'
import { type OrderedSelect, type OrderTerm, orderedSelects } from '../sql/ordered-select.js'
import { type ScannedSql, Token } from '../sql/scanned-sql.js'
import type { SelectOutline } from '../sql/select-outline.js'
import type { SqlText } from '../sql/sql-text.js'
import { toColumnName, toPropertyName } from '../values/names.js'
import { unpageable } from './pageable.js'

/** One term of a keyset's order. */
export interface Key {
  /** For messages. */
  readonly name: string
  /** Its value, as an operand. */
  readonly sql: readonly Fragment[]
  readonly descending: boolean
  readonly nullsLast: boolean
}

/** A statement's keys, and how conditions on them get into it. */
export interface KeysetOrder {
  readonly keys: readonly Key[]
  /** Set where conditions can join the statement's own WHERE. Otherwise it becomes the subquery `quern_rows`. */
  readonly inline?: OrderedSelect
  /** Expressions for that subquery to select too, as `quern_term_0` and so on, and where its select list ends. */
  readonly added?: { readonly at: number; readonly terms: readonly (readonly Fragment[])[] }
}

const MOST_KEYS = 32

/** The order that the `orderBy` option gives. */
export function givenOrder(
  orderBy: readonly string[],
  text: SqlText,
  { compiler, dialect, naming }: Engine,
): KeysetOrder {
  const usable = (entry: unknown): boolean => typeof entry === 'string' && /^-?[^-\0][^\0]*$/.test(entry)
  if (!Array.isArray(orderBy) || orderBy.length === 0 || orderBy.length > MOST_KEYS || !orderBy.every(usable)) {
    throw new QuernError(
      'INVALID_INPUT',
      `"orderBy" must list 1 to ${MOST_KEYS} result columns, such as ['name', '-id'].`,
    )
  }
  const keys = orderBy.map((entry: string): Key => {
    const descending = entry.startsWith('-')
    const given = descending ? entry.slice(1) : entry
    // A name that the statement spells out is a column's own; any other may be a property's.
    const name = compiler.scan(text.text).derive(namesIn).has(given) ? given : toColumnName(given, naming)
    const sql = [{ text: `quern_rows.${dialect.quote(name)}` }]
    return { name, sql, descending, nullsLast: descending !== (dialect.writes.nullsSortLast === true) }
  })
  return { keys }
}

/** The statement's outermost ORDER BY. */
export function ownOrderBy(text: SqlText, outline: SelectOutline, { compiler }: Engine): OrderedSelect {
  const selects = outline.orderBy === outline.lock ? [] : compiler.scan(text.text).derive(orderedSelects)
  const select = selects.find(({ end }) => end === outline.orderBy)
  if (select === undefined)
    throw unpageable('queryKeyset needs an ORDER BY in its statement, or the option "orderBy".', text)
  if (select.terms.length <= MOST_KEYS) return select
  throw unpageable(`queryKeyset takes an ORDER BY of at most ${MOST_KEYS} terms.`, text)
}

/** Whether only the database can tell which column some term means, as for a position behind a `*`. */
export function needsColumns({ terms, items, compound, joins }: OrderedSelect): boolean {
  return terms.some(({ position, item, expression }) => {
    if (compound) return item === undefined ? position !== undefined : item.name === undefined
    // ORDER BY looks among a star's columns first, and WHERE among those of every table.
    const mayClash =
      expression.parts === 1 && joins && items.some(({ star, expression }) => star && expression.plain !== '*')
    return item === undefined && (position !== undefined || mayClash)
  })
}

/** The order of a statement's own ORDER BY. `columns` are its result's names, if it `needsColumns`. */
export function ownOrder(
  select: OrderedSelect,
  columns: readonly string[],
  text: SqlText,
  engine: Engine,
): KeysetOrder {
  const { dialect } = engine
  const { terms, items, compound } = select
  const reported = terms.map(({ position, item, expression }) => {
    if (item !== undefined) return compound && item.name === undefined ? columns[items.indexOf(item)] : undefined
    if (position === undefined) {
      return expression.parts === 1
        ? columns.find((name) => name.toLowerCase() === expression.plain.toLowerCase())
        : undefined
    }
    const name = columns[position - 1]
    if (name !== undefined && columns.indexOf(name) === columns.lastIndexOf(name)) return name
    throw unpageable(`queryKeyset cannot tell column ${position} from the others. Order by its expression.`, text)
  })
  const stars = items.filter(({ star }) => star)
  const starred = stars.length === 1 && !compound ? stars[0]?.expression : undefined
  const wrapped = compound || select.distinct || select.summarises || (starred === undefined && reported.some(Boolean))
  const added: Fragment[][] = []

  const operand = (term: OrderTerm, name: string | undefined): Fragment[] => {
    if (name !== undefined) {
      const table = wrapped || starred === undefined ? 'quern_rows.' : text.text.slice(starred.start, starred.end - 1)
      return [{ text: table + dialect.quote(name) }]
    }
    const { start, end, parts } = term.item?.expression ?? term.expression
    const value = parts > 0 ? text.slice(start, end) : [{ text: '(' }, ...text.slice(start, end), { text: ')' }]
    if (!wrapped) return value
    const column = compound ? (term.item?.name ?? term.expression.name) : term.column
    if (column !== undefined) return [{ text: `quern_rows.${column.sql}` }]
    // What such a statement sorts by can only be made of its result's columns.
    if (compound) return value
    if (
      select.distinct &&
      term.item === undefined &&
      stars.length === 0 &&
      !/\bon\b/i.test(modifiersOf(select, text))
    ) {
      throw unpageable(
        `queryKeyset cannot order a DISTINCT by ${term.expression.plain}, which it does not select.`,
        text,
      )
    }
    return [{ text: `quern_rows.quern_term_${added.push(value) - 1}` }]
  }

  const keys = terms.map(
    (term, at): Key => ({
      name: term.item?.name?.value ?? term.expression.plain,
      sql: operand(term, reported[at]),
      descending: term.descending,
      nullsLast: term.nulls === undefined ? sortsNullLast(term, engine) : term.nulls === 'last',
    }),
  )
  return wrapped ? { keys, added: { at: select.listEnd, terms: added } } : { keys, inline: select }
}

/** The order as a cursor's checksum has it, and then as an `orderBy` option that means the same would. */
export function spellingsOf({ terms }: OrderedSelect, engine: Engine): string[][] {
  const spell = (nameOf: (term: OrderTerm) => string): string[] =>
    terms.map((term) => {
      const moved = term.nulls !== undefined && (term.nulls === 'last') !== sortsNullLast(term, engine)
      return `${term.descending ? '-' : ''}${nameOf(term)}${moved ? ` nulls ${term.nulls}` : ''}`
    })
  const column = ({ item, expression }: OrderTerm): string => (item?.name ?? expression.name)?.value ?? expression.plain
  return [
    spell(({ item, expression }) => (item?.expression ?? expression).plain),
    spell(column),
    spell((term) => toPropertyName(column(term), engine.naming)),
  ]
}

function sortsNullLast({ descending }: OrderTerm, { dialect }: Engine): boolean {
  return descending !== (dialect.writes.nullsSortLast === true)
}

function modifiersOf({ start, items }: OrderedSelect, text: SqlText): string {
  return text.text.slice(start, items[0]?.expression.start)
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
