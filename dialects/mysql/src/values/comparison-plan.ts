import { type Command, type ScannedSql, scan } from '@quern/core/extend'
import { asTuples, type Comparand, findComparands } from '../sql/comparands.js'
import { lexical } from '../sql/lexical.js'
import { type Edit, edited } from '../sql/operands.js'
import { isRepeatableRead } from '../sql/repeatable.js'
import { guardNumbers, keepApart, needsKey } from '../sql/table-edits.js'
import { findTableSites, ROWS, type TableSite } from '../sql/table-sites.js'

/** What a value is compared with. */
export type OperandType = 'text' | 'integer' | 'time' | 'other'

/** Text for an integer spoils the plan of a list, a join or a sort, though not that of a plain lookup. */
const PLANNED = /\b(join|order|group|distinct|min|max|over)\b|\bselect\b.*\bselect\b|\bfrom\b[^=(]*,/is
/** How long a column is trusted to stay numeric, where values that go as numbers rely on that. */
const TRUST_MS = 60_000
const LONGEST_LOOKUP = 2000
const SHORT_INTEGER = /^(0|-?[1-9]\d{0,14})$/
const NUMBER_OR_TIME = /^-?\d+([.:][\d.:]+)?$/

/**
 * How to send one statement so that its values are compared as what they meet. In a plain lookup a short integer
 * is "spelled", as text, for an integer column too: it then stays right if a migration makes the column text.
 */
export class ComparisonPlan {
  readonly text: string
  readonly comparands: readonly Comparand[]
  /** Whether it can run on a guess, and again if that was wrong. */
  readonly repeatable: boolean
  /** Kept for a statement with tables that need an index. */
  readonly unindexed: { readonly scanned: ScannedSql; readonly sites: readonly TableSite[] } | undefined
  /** The text to send, and the same for when its integers are spelled. */
  sql: string
  spelledSql: string
  /** Each comparand's, once it has been needed. */
  readonly #types: (OperandType | undefined)[] = []
  readonly #edits: Edit[]
  readonly #spellings: Edit[] = []
  /** MySQL turns text into the number or the time that it expects. */
  readonly #converts: boolean
  readonly #isLookup: boolean
  readonly #made = performance.now()

  constructor(text: string, isMariaDb: boolean) {
    const scanned = scan(text, lexical)
    const sites = text.includes(ROWS) ? findTableSites(scanned) : []
    // MySQL joins by a hash, which needs no index.
    const slow = isMariaDb ? sites.filter((site) => needsKey(scanned, site)) : []
    const first = slow.filter((site) => slow.find(({ table }) => table === site.table) === site)
    this.text = text
    this.comparands = findComparands(scanned)
    this.repeatable = isRepeatableRead(scanned)
    this.unindexed = first.length > 0 ? { scanned, sites: first } : undefined
    this.#converts = !isMariaDb
    this.#isLookup = text.length <= LONGEST_LOOKUP && !PLANNED.test(text)
    this.#edits = [...sites.flatMap((site) => guardNumbers(scanned, site)), ...keepApart(scanned, sites)]
    this.sql = edited(text, this.#edits)
    this.spelledSql = this.sql
  }

  /** Whether these values need the type of a comparand, and it is not yet known. */
  lacks(index: number, values: readonly unknown[]): boolean {
    if (this.#types[index] !== undefined) return false
    for (const at of (this.comparands[index] as Comparand).positions) {
      const value = values[at]
      if (isNumber(value) || (this.#converts && typeof value === 'string' && NUMBER_OR_TIME.test(value))) return true
    }
    return false
  }

  learn(types: ReadonlyMap<number, OperandType>): void {
    for (const [index, type] of types) {
      const comparand = this.comparands[index] as Comparand
      this.#types[index] = type
      if (!this.#converts) continue
      // Inside CONCAT, a parameter stays the text that it is.
      if (this.#canSpell(index)) for (const at of comparand.offsets) this.#spellings.push([at, at + 1, 'concat(?)'])
      // A plain list of times is compared as text, in which 10:00:00 is not 10:00:00.000000.
      else if (type === 'time' && comparand.list !== undefined) {
        for (const edit of asTuples(scan(this.text, lexical), comparand.list)) this.#edits.push(edit)
      }
    }
    this.sql = edited(this.text, this.#edits)
    this.spelledSql = edited(this.text, [...this.#edits, ...this.#spellings])
  }

  /** Whether these values would rely on what was learned too long ago. */
  outdated(values: readonly unknown[]): boolean {
    for (let index = 0; index < this.comparands.length; index++) {
      const type = this.#types[index]
      if (type === undefined || type === 'text' || (this.#canSpell(index) && this.#spells(values))) continue
      return performance.now() - this.#made > TRUST_MS
    }
    return false
  }

  /** The command to send in this one's place. */
  apply(command: Command, more?: readonly Edit[]): Command {
    const given = command.values
    const spelled = this.#spells(given)
    let values: unknown[] | undefined
    for (let index = 0; index < this.comparands.length; index++) {
      if (this.#types[index] !== 'text' && !(spelled && this.#canSpell(index))) continue
      for (const at of (this.comparands[index] as Comparand).positions) {
        if (!isNumber(given[at])) continue
        values ??= given.slice()
        values[at] = String(given[at])
      }
    }
    let sql = spelled ? this.spelledSql : this.sql
    if (more !== undefined) sql = edited(this.text, [...this.#edits, ...(spelled ? this.#spellings : []), ...more])
    if (values === undefined && sql === command.sql) return command
    return { sql, values: values ?? given, mode: command.mode, writes: command.writes }
  }

  #canSpell(index: number): boolean {
    const { ordered, list } = this.comparands[index] as Comparand
    return this.#types[index] === 'integer' && this.#isLookup && !ordered && list === undefined
  }

  #spells(values: readonly unknown[]): boolean {
    for (let index = 0; index < this.comparands.length; index++) {
      if (!this.#canSpell(index)) continue
      for (const at of (this.comparands[index] as Comparand).positions) if (!isShort(values[at])) return false
    }
    return true
  }
}

function isNumber(value: unknown): boolean {
  return typeof value === 'number' || typeof value === 'bigint'
}

function isShort(value: unknown): boolean {
  if (typeof value === 'number') return Number.isSafeInteger(value)
  return value === null || ((typeof value === 'string' || typeof value === 'bigint') && SHORT_INTEGER.test(`${value}`))
}
