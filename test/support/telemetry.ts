import { context } from '@opentelemetry/api'
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks'
import {
  AggregationTemporality,
  InMemoryMetricExporter,
  MeterProvider,
  PeriodicExportingMetricReader,
} from '@opentelemetry/sdk-metrics'
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base'

/** OpenTelemetry's SDK, exporting to memory. */
export function telemetry() {
  const exporter = new InMemorySpanExporter()
  const open = new Set<{ name: string }>()
  const counting = {
    onStart: (span) => void open.add(span),
    onEnd: (span) => void open.delete(span),
    async forceFlush() {},
    async shutdown() {},
  }
  const tracerProvider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter), counting] })
  const measures = new InMemoryMetricExporter(AggregationTemporality.CUMULATIVE)
  const meterProvider = new MeterProvider({ readers: [new PeriodicExportingMetricReader({ exporter: measures })] })
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable())
  return {
    providers: { tracerProvider, meterProvider },
    /** The ended spans, but for those of `within`. */
    spans: () => exporter.getFinishedSpans().filter((span) => span.instrumentationScope.name !== 'app'),
    /** The names of the spans that have not ended. */
    open: () => [...open].map(({ name }) => name),
    /** Does work in a span of the application's, and gives that span's context. */
    within: (name: string, work: () => Promise<unknown>) =>
      tracerProvider.getTracer('app').startActiveSpan(name, async (span) => {
        await work().finally(() => span.end())
        return span.spanContext()
      }),
    /** A metric's present points. */
    async metric(name: string) {
      await meterProvider.forceFlush()
      const all = measures
        .getMetrics()
        .at(-1)
        ?.scopeMetrics.flatMap((scope) => scope.metrics)
      return all?.find(({ descriptor }) => descriptor.name === name)?.dataPoints ?? []
    },
  }
}
