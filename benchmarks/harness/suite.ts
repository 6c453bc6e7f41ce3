import type { Knex } from 'knex'

/** The databases that the benchmarks run on. */
export const DATABASES = ['sqlite', 'postgres', 'mysql'] as const

/** One of them. `mysql` is MariaDB or MySQL, whichever serves. */
export type DatabaseName = (typeof DATABASES)[number]

/** The most connections that any contender may open. */
export const POOL_SIZE = 10

/** Where and how a suite runs. */
export interface Context {
  readonly database: DatabaseName
  /** A server's URL, or SQLite's file. */
  readonly location: string
  readonly quick: boolean
}

/** One call of a workload. `call` counts up from 0, so that inputs can vary. A promise is awaited. */
export type Run = (call: number) => unknown

/** A contender that is ready to run. */
export interface Work {
  readonly run: Run
  close(): unknown
}

/** One way to do a suite's work. */
export interface Contender {
  /** By default, all those of the suite. */
  readonly databases?: readonly DatabaseName[] | undefined
  /** Runs in the contender's own process. It loads its library here, so that no other process does. */
  open(context: Context): Promise<Work>
}

/** Milliseconds for a call; or megabytes of heap: the most in use during one, held by its result, or live after it. */
export type Metric = 'time' | 'peak heap' | 'held heap' | 'live heap'

/** A bound on one contender's figure. */
export interface Target {
  readonly contender: string
  /** The limit is a multiple of this contender's figure. With none, it is in the metric's own unit. */
  readonly against?: string
  readonly limit: number
  /** Two other contenders, whose ratio is the limit if it is the higher. */
  readonly orAs?: readonly [contender: string, against: string]
  /** Bounds the round trips of a call, not the metric. */
  readonly inRoundTrips?: boolean
  /** Whether the limit itself is a miss. */
  readonly exclusive: boolean
  /** By default it holds on every database. */
  readonly on?: DatabaseName | undefined
}

/** A workload. A file in suites/ has one as its default export, or a Map of them, named `file:key`. */
export interface Suite {
  readonly title: string
  /** By default, all. */
  readonly databases?: readonly DatabaseName[]
  /** Default `time`. */
  readonly metric?: Metric
  /** Ratios are to the first. */
  readonly contenders: Readonly<Record<string, Contender>>
  readonly targets: readonly Target[]
  /** How many calls of each contender are checked before the timing. Default 1. */
  readonly checks?: number
  /** How long a contender's turn in a round lasts, unless one call takes longer. Default 15. */
  readonly turnMs?: number
  /** Puts this many milliseconds each way between a contender and the server, and counts round trips. */
  readonly delayMs?: number
  /** Whether the chart shows it. */
  readonly charted?: boolean
  /** Makes tables that only some suites need, unless they are there. */
  prepare?(referee: Knex, context: Context): Promise<unknown>
  /** What a call must give, worked out without a database. */
  expected(call: number, context: Context, contender: string): unknown
  /** Turns a call's result into what `expected` describes, such as by reading back what it wrote. */
  observe?(result: unknown, referee: Knex): Promise<unknown>
  /** Undoes writes, before a contender's checks and before each of its turns. */
  reset?(referee: Knex): Promise<unknown>
}

/** A row count or a length: as given, or a fiftieth of it in a quick run. */
export function sized(count: number, { quick }: Context): number {
  return quick ? Math.ceil(count / 50) : count
}
