import { GCProfiler, getHeapStatistics } from 'node:v8'
import type { Metric, Run } from './suite.js'

const MEGABYTE = 1_000_000

/** One call's result, and the megabytes that it took if the metric is one of memory. */
export interface Outcome {
  readonly result: unknown
  readonly heap?: number
  /** The peak of memory outside the heap, where unread bytes from a socket would pile up. */
  readonly buffers?: number
}

/** Milliseconds for each of `calls` calls in a row, numbered from `first`. */
export async function timeCalls(run: Run, first: number, calls: number): Promise<number> {
  const start = performance.now()
  for (let call = first; call < first + calls; call++) {
    const result = run(call) as PromiseLike<unknown> | undefined
    // A synchronous driver is not charged for a promise that it does not need.
    if (typeof result?.then === 'function') await result
  }
  return (performance.now() - start) / calls
}

/** Makes one call, watching what the metric asks for. */
export async function callOnce(run: Run, call: number, metric: Metric): Promise<Outcome> {
  if (metric === 'peak heap') return peakHeap(run, call)
  if (metric === 'held heap') return heldHeap(run, call)
  const result = await run(call)
  return metric === 'live heap' ? { result, heap: liveHeap() / MEGABYTE } : { result }
}

/** The heap is fullest just before a collection, so no peak is missed as it could be between samples. */
async function peakHeap(run: Run, call: number): Promise<Outcome> {
  const profiler = new GCProfiler()
  profiler.start()
  const result = await run(call)
  let { heapUsed: heap, external: buffers } = process.memoryUsage()
  for (const { beforeGC } of profiler.stop().statistics) {
    heap = Math.max(heap, beforeGC.heapStatistics.usedHeapSize)
    buffers = Math.max(buffers, beforeGC.heapStatistics.externalMemory)
  }
  return { result, heap: heap / MEGABYTE, buffers: buffers / MEGABYTE }
}

/** What a second result adds, so that the connection, caches and code that the first one left do not count. */
async function heldHeap(run: Run, call: number): Promise<Outcome> {
  const results = [await run(call)]
  const before = liveHeap()
  results.push(await run(call))
  const heap = (liveHeap() - before) / MEGABYTE
  return { result: results[1], heap }
}

function liveHeap(): number {
  if (globalThis.gc === undefined) throw new Error('Measuring the live heap needs node --expose-gc.')
  globalThis.gc()
  return getHeapStatistics().used_heap_size
}
