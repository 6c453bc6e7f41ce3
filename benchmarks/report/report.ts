import type { Job } from '../harness/jobs.js'
import { medianRatio, quantile } from '../harness/rounds.js'
import type { Measured } from '../harness/run-job.js'
import type { DatabaseName, Metric } from '../harness/suite.js'
import { judge, type Verdict } from '../harness/targets.js'

/** One contender's figures: milliseconds for a call, or megabytes. */
export interface Figures extends Measured {
  readonly median: number
  /** Half the distance between the quartiles, as a fraction of the median. */
  readonly spread: number
  /** To the first contender, as the median over the rounds. */
  readonly ratio: number
}

/** One suite on one database. */
export interface Result {
  readonly suite: string
  readonly title: string
  readonly database: DatabaseName
  /** Its product and version. */
  readonly server: string
  readonly metric: Metric
  readonly charted: boolean
  readonly contenders: readonly Figures[]
  readonly verdicts: readonly Verdict[]
}

/** Something that did not run, or gave the wrong data. */
export interface Failure {
  readonly what: string
  readonly reason: string
}

/** A whole run, as `--json` writes it. */
export interface Report {
  readonly quick: boolean
  readonly machine: string
  readonly versions: Readonly<Record<string, string>>
  readonly results: readonly Result[]
  readonly failures: readonly Failure[]
}

/** Turns a job's samples into figures and verdicts. */
export function summarise({ name, suite, database }: Job, server: string, measured: readonly Measured[]): Result {
  const baseline = measured[0]?.samples ?? []
  const contenders = measured.map((entry): Figures => {
    const median = quantile(entry.samples, 0.5)
    const spread = (quantile(entry.samples, 0.75) - quantile(entry.samples, 0.25)) / 2 / median
    return { ...entry, median, spread, ratio: medianRatio(entry.samples, baseline) }
  })
  const samples = new Map(contenders.map((entry) => [entry.contender, entry.samples]))
  const counts = new Map(contenders.map((entry) => [entry.contender, entry.roundTrips]))
  const verdicts = judge(suite.targets, database, samples, counts)
  const { title, metric = 'time', charted = false } = suite
  return { suite: name, title, database, server, metric, charted, contenders, verdicts }
}
