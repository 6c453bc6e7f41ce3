import type { Dialect } from '../contract/dialect.js'
import type { BoundValue } from '../contract/values.js'
import { QuernError } from '../errors/quern-error.js'
import { positionOf } from '../sql/scan.js'
import { type ScannedSql, Token } from '../sql/scanned-sql.js'
import { equalitySite } from './equality-site.js'
import { type ListSite, listSite } from './list-site.js'
import { type Enclosure, roleOf } from './roles.js'

/** One parameter of a statement, and what its place says about it. */
export interface Slot {
  readonly name: string
  /** `@name`, for messages. */
  readonly label: string
  /** Its position among the statement's slots. */
  readonly position: number
  readonly token: number
  readonly offset: number
  /** `test` is `@x IS [NOT] NULL`. */
  readonly kind: 'value' | 'test' | 'literal' | 'list'
  readonly list: ListSite | undefined
  /** How it is tested for equality, where a value may be stored in several forms: alone, or in a written-out list. */
  readonly equality: ListSite | 'listed' | undefined
  /** The keyword of the clause that it stands in directly; `(` inside other brackets. */
  readonly clause: string
  /**
   * Whether its expression may be repeated in GROUP BY or DISTINCT's ORDER BY. The database matches the two only
   * if they hold the same placeholder. Elsewhere each use has its own, so that each can take its own type.
   */
  readonly repeats: boolean
  readonly form: ((value: BoundValue) => string) | undefined
}

const CLAUSES = /^(select|from|join|using|where|group|having|order|set|values|returning|update|limit|offset|fetch)$/
const REPEATING = new Set(['select', 'group', 'having', 'order'])

/** Finds a statement's parameters, in the order of the text. */
export function findSlots(sql: ScannedSql, dialect: Dialect, variables: readonly string[] | undefined): Slot[] {
  const own = dialect.lexical.ownVariables?.(sql)
  const leftAlone = new Set(variables?.map((name) => name.replace(/^@/, '').toLowerCase()))
  const grouped = dialect.parameters.numbered && isGrouped(sql)
  const slots: Slot[] = []
  const outer: Enclosure[] = []
  let inner: Enclosure = { owner: '', insertedRow: false, clause: '', direct: true }
  for (let token = 0; token < sql.count; token++) {
    const kind = sql.kind(token)
    if (kind === Token.Open) {
      outer.push(inner)
      const insertedRow = inner.direct && inner.clause === 'insert values'
      inner = { owner: sql.word(token - 1), insertedRow, clause: inner.clause, direct: false }
    } else if (kind === Token.Close) inner = outer.pop() ?? inner
    else if (kind === Token.Native) throw nativePlaceholder(sql, token)
    else if (kind === Token.Word) followClause(sql, token, inner)
    else if (kind === Token.Parameter || kind === Token.Literal) {
      const name = sql.name(token)
      const literal = kind === Token.Literal
      if (!literal && (own?.has(token) || leftAlone.has(name.toLowerCase()))) continue
      const list = literal ? undefined : listSite(sql, token, inner.owner, outer.at(-1)?.owner)
      const role = roleOf(sql, token, inner)
      const mayEquate = dialect.parameters.storedAs !== undefined && !literal && !list && role !== 'assigned'
      slots.push({
        name,
        label: literal ? `{=${name}}` : `@${name}`,
        position: slots.length,
        token,
        offset: sql.start(token),
        kind: literal ? 'literal' : list ? 'list' : role === 'tested' ? 'test' : 'value',
        list,
        equality: mayEquate ? equalityOf(sql, token, inner) : undefined,
        clause: inner.direct ? inner.clause : '(',
        repeats: dialect.lexical.batches === true || (grouped && REPEATING.has(inner.clause)),
        form: literal || list ? undefined : dialect.parameters.form?.({ sql, index: token, role, owner: inner.owner }),
      })
    }
  }
  return slots
}

function equalityOf(sql: ScannedSql, token: number, { owner, direct }: Enclosure): Slot['equality'] {
  const whole = ['(', ','].includes(sql.slice(token - 1)) && [')', ','].includes(sql.slice(token + 1))
  return whole && owner === 'in' && !direct ? 'listed' : equalitySite(sql, token)
}

function followClause(sql: ScannedSql, token: number, enclosure: Enclosure): void {
  const word = sql.word(token)
  // The FROM of extract(year from …) or of IS DISTINCT FROM starts no clause.
  if (!CLAUSES.test(word) || (word === 'from' && (!enclosure.direct || sql.word(token - 1) === 'distinct'))) return
  if (word === 'values' && token > 0 && sql.kind(token - 1) !== Token.Open) enclosure.clause = 'insert values'
  else enclosure.clause = word === 'update' && sql.word(token - 1) === 'key' ? 'set' : word
  enclosure.direct = true
}

function isGrouped(sql: ScannedSql): boolean {
  for (let token = 0; token < sql.count; token++) {
    const word = sql.word(token)
    if (word === 'distinct' || (word === 'group' && sql.word(token + 1) === 'by')) return true
  }
  return false
}

function nativePlaceholder(sql: ScannedSql, token: number): QuernError {
  const where = positionOf(sql.text, sql.start(token))
  const message = `"${sql.slice(token)}" at ${where} is the driver's own placeholder. Write parameters as @name.`
  return new QuernError('INVALID_STATEMENT', message, { sql: sql.text })
}
