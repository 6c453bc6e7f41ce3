import type { EachOptions, TenantOutcome } from '../api/tenants.js'
import { describeValue } from '../errors/describe-value.js'
import { listNames } from '../errors/nearest.js'
import { QuernError } from '../errors/quern-error.js'

const DEFAULT_CONCURRENCY = 8
const OPTIONS = ['concurrency', 'signal', 'onProgress']

/** Runs a job for each id, some at a time, and gives every outcome in the ids' order. */
export async function runEach<Id, T>(
  given: Iterable<Id>,
  run: (id: Id) => Promise<T>,
  options: EachOptions | undefined,
  report: (error: unknown) => unknown,
): Promise<TenantOutcome<Id, T>[]> {
  const { concurrency = DEFAULT_CONCURRENCY, signal, onProgress } = checked(options ?? {})
  if (typeof given !== 'object' || typeof given?.[Symbol.iterator] !== 'function') {
    throw new QuernError('CONFIG', `each() takes a list of ids first, not ${describeValue(given)}.`)
  }
  const ids = [...given]
  const outcomes = new Array<TenantOutcome<Id, T>>(ids.length)
  const waiting = ids.entries()
  let [done, failed] = [0, 0]
  const worker = async (): Promise<void> => {
    for (const [index, id] of waiting) {
      try {
        if (signal?.aborted)
          throw new QuernError('CANCELLED', 'each() was aborted before this tenant.', { cause: signal.reason })
        outcomes[index] = { id, value: await run(id) }
      } catch (error) {
        outcomes[index] = { id, error }
        failed++
      }
      const progress = { done: ++done, failed, total: ids.length }
      if (onProgress !== undefined)
        await Promise.resolve()
          .then(() => onProgress(progress))
          .catch(report)
    }
  }
  await Promise.all(Array.from({ length: Math.min(concurrency, ids.length) }, worker))
  return outcomes
}

function checked(options: EachOptions): EachOptions {
  const { concurrency = 1, signal, onProgress } = options
  const unknown = Object.keys(options).filter((name) => !OPTIONS.includes(name))
  let fault: string | undefined
  if (unknown.length > 0) fault = `each() has no option ${listNames(unknown)}. It takes ${listNames(OPTIONS)}.`
  else if (!(Number.isInteger(concurrency) || concurrency === Infinity) || concurrency < 1) {
    fault = 'The option "concurrency" takes a whole number from 1.'
  } else if (signal !== undefined && typeof signal?.aborted !== 'boolean')
    fault = 'The option "signal" takes an AbortSignal.'
  else if (onProgress !== undefined && typeof onProgress !== 'function')
    fault = 'The option "onProgress" takes a function.'
  if (fault !== undefined) throw new QuernError('CONFIG', fault)
  return options
}
