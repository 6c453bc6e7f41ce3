import { type Command, type ScannedSql, scan } from '@quern/core/extend'
import { LRUCache } from 'lru-cache'
import { asTuples, type Comparand, findComparands } from '../sql/comparands.js'
import { lexical } from '../sql/lexical.js'
import { type Edit, edited } from '../sql/operands.js'
import { addKey, guardNumbers, keepApart, needsKey } from '../sql/table-edits.js'
import { findTableSites, ROWS, type TableSite } from '../sql/table-sites.js'
import type { Link } from './link.js'
import { collationOf, type OperandType, probedType, reportedType } from './operand-types.js'

const CACHE = { max: 250, maxSize: 2_000_000 }
/** Up to this many integers are compared with an integer column as text. More would cost the server time. */
const MOST_SPELLED = 16
/** How long a column is trusted to stay numeric, where values that go as numbers rely on that. */
const TRUST_MS = 60_000
const SHORT_INTEGER = /^(0|-?[1-9]\d{0,14})$/

/** What is known of one statement's comparisons. */
interface Plan {
  readonly comparands: readonly Comparand[]
  /** Each comparand's, once it has been needed. */
  readonly types: (OperandType | undefined)[]
  readonly made: number
  readonly edits: Edit[]
  /** With those edits. */
  sql: string
  /** The same, for when the values of every comparand that `canSpell` go as text. */
  spelledSql: string
  readonly spellings: Edit[]
  /** Kept for a statement with tables that need an index. */
  readonly unindexed: { readonly scanned: ScannedSql; readonly sites: readonly TableSite[] } | undefined
}

/**
 * The server compares a number with text as two numbers, so that 0 equals 'abc'. Sending every number as text would
 * miss rows by an index on a BIT, and in JSON. So a connection asks what each number of a statement meets.
 */
export class Comparisons {
  readonly #link: Link
  readonly #plans = new LRUCache<string, Plan>({ ...CACHE, sizeCalculation: (_plan, sql) => sql.length + 1 })

  constructor(link: Link) {
    this.#link = link
    link.onDatabaseChange = (): void => this.#plans.clear()
  }

  /** The command to send in this one's place. */
  adapt(command: Command): Command | Promise<Command> {
    if (command.values.length === 0) return command
    let plan = this.#plans.get(command.sql) ?? this.#plan(command.sql)
    if (plan.comparands.length === 0 && plan.unindexed === undefined) return withSql(command, plan.sql, command.values)
    const spelled = spells(plan, command.values)
    if (trustsColumns(plan, spelled) && performance.now() - plan.made > TRUST_MS) {
      this.#link.forget(plan.sql)
      this.#link.forget(plan.spelledSql)
      plan = this.#plan(command.sql)
    }
    const { comparands, types } = plan
    const known = comparands.every((one, at) => types[at] !== undefined || !this.#needsType(one, command))
    if (!known || plan.unindexed !== undefined) return this.#ask(command, plan)
    return withSql(command, spelled ? plan.spelledSql : plan.sql, valuesToSend(plan, command.values, spelled))
  }

  #plan(text: string): Plan {
    const scanned = scan(text, lexical)
    const sites = text.includes(ROWS) ? findTableSites(scanned) : []
    const edits = [...sites.flatMap((site) => guardNumbers(scanned, site)), ...keepApart(scanned, sites)]
    // MySQL joins by a hash, which needs no index.
    const slow = this.#link.isMariaDb ? sites.filter((site) => needsKey(scanned, site)) : []
    const first = slow.filter((site) => slow.find(({ table }) => table === site.table) === site)
    const sql = edited(text, edits)
    const plan: Plan = {
      comparands: findComparands(scanned),
      types: [],
      made: performance.now(),
      edits,
      sql,
      spelledSql: sql,
      spellings: [],
      unindexed: first.length > 0 ? { scanned, sites: first } : undefined,
    }
    this.#plans.set(text, plan)
    return plan
  }

  /** MySQL also turns text into the number or the time that it expects. */
  #needsType({ positions }: Comparand, { values }: Command): boolean {
    const converts = !this.#link.isMariaDb
    return positions.some((at) => isNumber(values[at]) || (converts && looksNumeric(values[at])))
  }

  async #ask(command: Command, plan: Plan): Promise<Command> {
    const link = this.#link
    let reported: readonly number[] | undefined
    for (const [at, comparand] of plan.comparands.entries()) {
      if (plan.types[at] !== undefined || !this.#needsType(comparand, command)) continue
      if (link.isMariaDb) plan.types[at] = await probedType(link, command.sql, comparand)
      else {
        reported ??= await link.parameterTypes(command.sql)
        plan.types[at] = reportedType(reported, comparand)
        stopConversion(command.sql, plan, at)
      }
    }
    const spelled = spells(plan, command.values)
    const edits = [...plan.edits, ...(spelled ? plan.spellings : [])]
    for (const site of plan.unindexed?.sites ?? []) {
      const scanned = plan.unindexed?.scanned as ScannedSql
      // Asked on every call: an index of a collation that the column no longer has would miss rows.
      const collation = await collationOf(link, scanned, site)
      if (collation !== undefined) edits.push(...addKey(scanned, site, collation))
    }
    return withSql(command, edited(command.sql, edits), valuesToSend(plan, command.values, spelled))
  }
}

/** Rewrites the comparisons in which MySQL would change a value's type. */
function stopConversion(text: string, plan: Plan, index: number): void {
  const comparand = plan.comparands[index] as Comparand
  if (canSpell(comparand, plan.types[index])) {
    // Inside CONCAT, a parameter stays the text that it is.
    for (const offset of comparand.offsets) plan.spellings.push([offset, offset + 1, 'concat(?)'])
  } else if (plan.types[index] === 'time' && comparand.list !== undefined) {
    // A plain list of times is compared as text, in which 10:00:00 is not 10:00:00.000000.
    for (const edit of asTuples(scan(text, lexical), comparand.list)) plan.edits.push(edit)
  } else return
  plan.sql = edited(text, plan.edits)
  plan.spelledSql = edited(text, [...plan.edits, ...plan.spellings])
}

/** A short integer equals an integer column as text too, and then stays right if a migration makes the column text. */
function canSpell({ ordered, positions }: Comparand, type: OperandType | undefined): boolean {
  return type === 'integer' && !ordered && positions.length <= MOST_SPELLED
}

function spells({ comparands, types }: Plan, values: readonly unknown[]): boolean {
  return comparands.every(
    (comparand, index) => !canSpell(comparand, types[index]) || comparand.positions.every((at) => isShort(values[at])),
  )
}

function trustsColumns({ comparands, types }: Plan, spelled: boolean): boolean {
  return comparands.some((comparand, index) => {
    const type = types[index]
    return type !== undefined && type !== 'text' && !(spelled && canSpell(comparand, type))
  })
}

function valuesToSend({ comparands, types }: Plan, given: readonly unknown[], spelled: boolean): readonly unknown[] {
  let values: unknown[] | undefined
  for (let index = 0; index < comparands.length; index++) {
    const comparand = comparands[index] as Comparand
    if (types[index] !== 'text' && !(spelled && canSpell(comparand, types[index]))) continue
    for (const at of comparand.positions) {
      if (!isNumber(given[at])) continue
      values ??= given.slice()
      values[at] = String(given[at])
    }
  }
  return values ?? given
}

function withSql(command: Command, sql: string, values: readonly unknown[]): Command {
  if (sql === command.sql && values === command.values) return command
  return { sql, values, mode: command.mode, writes: command.writes }
}

function isNumber(value: unknown): boolean {
  return typeof value === 'number' || typeof value === 'bigint'
}

function isShort(value: unknown): boolean {
  if (typeof value === 'number') return Number.isSafeInteger(value)
  return value === null || ((typeof value === 'string' || typeof value === 'bigint') && SHORT_INTEGER.test(`${value}`))
}

function looksNumeric(value: unknown): boolean {
  return typeof value === 'string' && /^-?\d+([.:][\d.:]+)?$/.test(value)
}
