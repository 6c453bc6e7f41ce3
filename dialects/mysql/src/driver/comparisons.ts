import { isDeepStrictEqual } from 'node:util'
import type { Command, ResultSink } from '@quern/core/extend'
import { LRUCache } from 'lru-cache'
import type { Comparand } from '../sql/comparands.js'
import type { Edit } from '../sql/operands.js'
import { addKey } from '../sql/table-edits.js'
import { ComparisonPlan, type OperandType } from '../values/comparison-plan.js'
import type { Executor } from './executor.js'
import type { Link } from './link.js'
import { collationOf, isComplaint, namedType, probedType, reportedType, rowProbe } from './operand-types.js'
import type { Step } from './pipeline.js'

const CACHE = { max: 250, maxSize: 2_000_000 }

/**
 * The server compares a number with text as two numbers, so that 0 equals 'abc'. Sending every number as text would
 * miss rows by an index on a BIT, and in JSON. So a connection asks what each number of a statement meets.
 */
export class Comparisons {
  readonly #link: Link
  readonly #executor: Executor
  readonly #plans = new LRUCache<string, ComparisonPlan>({ ...CACHE, sizeCalculation: (_plan, key) => key.length + 1 })

  constructor(link: Link, executor: Executor) {
    this.#link = link
    this.#executor = executor
  }

  /** The command to send in this one's place; `undefined` if the server must be asked first. */
  adapt(command: Command): Command | undefined {
    if (command.values.length === 0) return command
    const plan = this.#planFor(command)
    for (let index = 0; index < plan.comparands.length; index++) if (plan.lacks(index, command.values)) return undefined
    return plan.unindexed === undefined ? plan.apply(command) : undefined
  }

  /** Asks the server, and gives the command to send. */
  async ask(command: Command): Promise<Command> {
    const plan = this.#planFor(command)
    const lacking = lackingOf(plan, command)
    if (lacking.length > 0 && this.#link.isMariaDb) {
      const probes = this.#probes(plan, lacking)
      await this.#link.send(probes)
      await this.#learnProbed(plan, lacking, probes)
    } else if (lacking.length > 0) await this.#learnReported(plan, lacking, command)
    if (plan.unindexed === undefined) return plan.apply(command)
    const { scanned, sites } = plan.unindexed
    const keys: Edit[] = []
    for (const site of sites) {
      // Asked on every call: an index of a collation that the column no longer has would miss rows.
      const collation = await collationOf(this.#executor, scanned, site)
      if (collation !== undefined) keys.push(...addKey(scanned, site, collation))
    }
    return plan.apply(command, keys)
  }

  /** Asks and runs. A harmless read goes with its probes, on a guess; if that was wrong, its rows are dropped. */
  async askAndRun(command: Command, sink: ResultSink): Promise<void> {
    const plan = this.#planFor(command)
    const { isMariaDb, pipelines } = this.#link
    if (!isMariaDb || !pipelines || plan.unindexed !== undefined || command.writes || !plan.repeatable) {
      return this.#executor.run(await this.ask(command), sink)
    }
    const lacking = lackingOf(plan, command)
    const probes = this.#probes(plan, lacking)
    const guess = guessed(plan, command, isMariaDb)
    let right: boolean | undefined
    const wasRight = (): boolean => {
      const types = probes.map(({ error }) => namedType(error))
      if (types.includes(undefined)) return false
      plan.learn(new Map(lacking.map((index, at) => [index, types[at] as OperandType])))
      return isDeepStrictEqual(plan.apply(command).values, guess.values)
    }
    const confirmed = (): boolean => (right ??= wasRight())
    try {
      await this.#executor.run(guess, gated(sink, confirmed), probes)
    } catch (error) {
      // Only a complaint about the statement can be the guess's fault.
      if (confirmed() || !isComplaint(error) || probes.some(({ error }) => error === undefined)) throw error
    }
    if (confirmed()) return
    await this.#learnProbed(plan, lacking, probes)
    await this.#executor.run(plan.apply(command), sink)
  }

  clear(): void {
    this.#plans.clear()
  }

  #planFor({ sql, values }: Command): ComparisonPlan {
    const { database } = this.#link.prelude
    const key = database === undefined ? sql : `${database}\0${sql}`
    const known = this.#plans.get(key)
    if (known !== undefined && !known.outdated(values)) return known
    if (known !== undefined) for (const text of [known.sql, known.spelledSql]) this.#executor.forget(text)
    const plan = new ComparisonPlan(sql, this.#link.isMariaDb)
    this.#plans.set(key, plan)
    return plan
  }

  #probes({ text, comparands }: ComparisonPlan, lacking: readonly number[]): Step[] {
    return lacking.map((index) => rowProbe(this.#link, text, comparands[index] as Comparand))
  }

  async #learnProbed(plan: ComparisonPlan, lacking: readonly number[], probes: readonly Step[]): Promise<void> {
    const types = new Map<number, OperandType>()
    for (const [at, index] of lacking.entries()) {
      const comparand = plan.comparands[index] as Comparand
      types.set(index, await probedType(this.#executor, plan.text, comparand, probes[at]?.error))
    }
    plan.learn(types)
  }

  /** MySQL tells the types as it prepares. The text that integers would call for is prepared in the same trip. */
  async #learnReported(plan: ComparisonPlan, lacking: readonly number[], command: Command): Promise<void> {
    const texts = [...new Set([plan.sql, guessed(plan, command, false).sql])]
    const reported = await this.#executor.describe(plan.sql, command.mode === 'cached', texts.slice(1))
    plan.learn(new Map(lacking.map((index) => [index, reportedType(reported, plan.comparands[index] as Comparand)])))
    const { sql } = plan.apply(command)
    for (const text of texts) if (text !== sql) this.#executor.forget(text)
  }
}

function lackingOf(plan: ComparisonPlan, { values }: Command): number[] {
  return [...plan.comparands.keys()].filter((index) => plan.lacks(index, values))
}

/** The command to send if every number meets an integer column, as most do. */
function guessed({ text }: ComparisonPlan, command: Command, isMariaDb: boolean): Command {
  const plan = new ComparisonPlan(text, isMariaDb)
  plan.learn(new Map(lackingOf(plan, command).map((index) => [index, 'integer'])))
  return plan.apply(command)
}

/** A sink that passes rows on only if `open` says so. */
function gated(sink: ResultSink, open: () => boolean): ResultSink {
  return {
    wanted: sink.wanted,
    matched: 0,
    extra: undefined,
    begin: (layout) => void (open() && sink.begin(layout)),
    add: (row, offset) => void (open() && sink.add(row, offset)),
  }
}
