import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import {
  type Attributes,
  type Histogram,
  type Meter,
  metrics,
  type Span,
  SpanKind,
  SpanStatusCode,
  type Tracer,
  trace,
} from '@opentelemetry/api'
import type { TracedQuery, TracedWait } from '@quern/core/extend'
import { known, ofFailure, ofServer } from './attributes.js'
import { PoolMetrics, SECONDS } from './pool-metrics.js'
import { queryText } from './query-text.js'

/** The options of `instrument`. */
export interface InstrumentOptions {
  /** By default the global one. */
  readonly tracerProvider?: { getTracer(name: string): object } | undefined
  /** By default the global one, which must be registered first. */
  readonly meterProvider?: { getMeter(name: string): object } | undefined
  /** Whether spans have `db.query.text`: the SQL, with no strings, numbers or comments. Default true. */
  readonly queryText?: boolean | undefined
}

/**
 * Gives every database's statements to OpenTelemetry as spans and metrics, until the returned function is called.
 * No value is recorded. Call it once, after the SDK has started.
 *
 * @example
 * const stop = instrument()
 */
export function instrument(options: InstrumentOptions = {}): () => void {
  const recorder = new Recorder(options)
  const onStart = (message: unknown): void => recorder.start(message as TracedQuery)
  const onWait = (message: unknown): void => recorder.waited(message as TracedWait)
  const onEnd = (message: unknown): void => {
    recorder.end(message as TracedQuery)
    leaveWhenQuiet()
  }
  let stopped = false
  // Statements that are under way at the stop still get their spans ended.
  const leaveWhenQuiet = (): void => {
    if (stopped && recorder.running === 0) unsubscribe('tracing:quern:query:asyncEnd', onEnd)
  }
  subscribe('tracing:quern:query:start', onStart)
  subscribe('tracing:quern:query:asyncEnd', onEnd)
  subscribe('quern:wait', onWait)
  return () => {
    stopped = true
    unsubscribe('tracing:quern:query:start', onStart)
    unsubscribe('quern:wait', onWait)
    recorder.pools.stop()
    leaveWhenQuiet()
  }
}

class Recorder {
  running = 0
  readonly pools: PoolMetrics
  readonly #tracer: Tracer
  readonly #duration: Histogram
  readonly #withText: boolean
  readonly #open = new WeakMap<TracedQuery, { readonly span: Span; readonly shared: Attributes }>()

  constructor({ tracerProvider, meterProvider, queryText = true }: InstrumentOptions) {
    const meter = (meterProvider ?? metrics).getMeter('quern') as Meter
    this.pools = new PoolMetrics(meter)
    this.#tracer = (tracerProvider ?? trace).getTracer('quern') as Tracer
    this.#duration = meter.createHistogram('db.client.operation.duration', {
      description: 'Duration of database client operations.',
      ...SECONDS,
    })
    this.#withText = queryText
  }

  start(query: TracedQuery): void {
    const { pool, sql, schema } = query
    // The channel is shared with any older copy of Quern in the process, which names no pool.
    if (pool === undefined) return
    const { text, summary } = queryText(sql, pool.dialect.lexical)
    const shared = known({ ...ofServer(pool), 'db.query.summary': summary })
    // These two take too many values for a metric.
    const own = known({ 'db.query.text': this.#withText ? text : undefined, 'quern.tenant.schema': schema })
    const name = summary ?? String(shared['db.namespace'] ?? shared['db.system.name'])
    const span = this.#tracer.startSpan(name, { kind: SpanKind.CLIENT, attributes: { ...shared, ...own } })
    this.#open.set(query, { span, shared })
    this.running++
    this.pools.follow(pool)
  }

  end(query: TracedQuery): void {
    const open = this.#open.get(query)
    if (open === undefined) return
    this.running--
    const failure = query.error === undefined ? undefined : ofFailure(query.error)
    this.#duration.record(query.durationMs / 1000, { ...open.shared, ...failure })
    finish(open.span.setAttribute('quern.row_count', query.rowCount), failure)
  }

  /** A call that gets no connection sends no statement, and would otherwise leave nothing in its trace. */
  waited(wait: TracedWait): void {
    this.pools.waited(wait)
    if (wait.error === undefined) return
    const startTime = Date.now() - wait.durationMs
    const span = this.#tracer.startSpan('connect', {
      kind: SpanKind.CLIENT,
      attributes: ofServer(wait.pool),
      startTime,
    })
    finish(span, ofFailure(wait.error))
  }
}

function finish(span: Span, failure: Attributes | undefined): void {
  if (failure !== undefined) span.setAttributes(failure).setStatus({ code: SpanStatusCode.ERROR })
  span.end()
}
