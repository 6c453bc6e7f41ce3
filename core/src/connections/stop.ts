import { setMaxListeners } from 'node:events'
import type { CancelOptions } from '../api/call-options.js'
import { QuernError } from '../errors/quern-error.js'

/** The longest delay that a timer takes; anything longer is as good as none. */
export const LONGEST_TIMER_MS: number = 2 ** 31 - 1

/** Why a job must stop, once it must: its signal, its time limit, or the transaction around it. */
export class Stop {
  reason: QuernError | undefined = undefined
  /** Told when the job is stopped. A job waits for one thing at a time, so one listener is enough. */
  listener: (() => void) | undefined = undefined
  #timer: NodeJS.Timeout | undefined = undefined
  #deadline = 0
  #limitMs = 0
  #unsubscribe: (() => void) | undefined = undefined

  constructor(options: CancelOptions | undefined, defaultTimeoutMs: number) {
    const timeoutMs = options?.timeoutMs ?? defaultTimeoutMs
    const signal = options?.signal
    if (typeof timeoutMs !== 'number' || !(timeoutMs >= 0)) {
      throw new QuernError('CONFIG', 'The option "timeoutMs" takes a number of milliseconds, or 0 for no limit.')
    }
    if (signal !== undefined && signal !== null) this.#follow(signal)
    if (timeoutMs !== 0) this.limit(timeoutMs)
  }

  /** Whether a signal or a time limit could stop it. */
  get armed(): boolean {
    return this.#timer !== undefined || this.#unsubscribe !== undefined
  }

  /** Sets the time limit, from now. 0 lifts it. */
  limit(timeoutMs: number): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
    if (timeoutMs === 0 || timeoutMs > LONGEST_TIMER_MS) return
    this.#limitMs = timeoutMs
    this.#deadline = performance.now() + timeoutMs
    this.#timer = setTimeout(() => this.#timeOut(), timeoutMs)
  }

  stop(reason: QuernError): void {
    if (this.reason !== undefined) return
    this.reason = reason
    this.stopping()
  }

  /** Throws if it has been stopped. It reads the clock too, since no timer fires between synchronous statements. */
  check(): void {
    if (this.#timer !== undefined && performance.now() >= this.#deadline) this.#timeOut()
    if (this.reason !== undefined) throw this.error()
  }

  /** A new error for the reason, since one reason may stop several calls. */
  error(cause?: unknown): QuernError {
    const reason = this.reason as QuernError
    return new QuernError(reason.code, reason.message, { cause: reason.cause ?? cause })
  }

  /** Lets go of the timer and the signal. */
  end(): void {
    if (this.#timer !== undefined) this.limit(0)
    this.#unsubscribe?.()
    this.listener = undefined
  }

  protected stopping(): void {
    this.listener?.()
  }

  #timeOut(): void {
    this.stop(new QuernError('TIMEOUT', `The time limit of ${this.#limitMs} ms ran out.`))
  }

  #follow(signal: AbortSignal): void {
    if (typeof signal.addEventListener !== 'function') {
      throw new QuernError('CONFIG', 'The option "signal" takes an AbortSignal, such as controller.signal.')
    }
    const cancelled = (): QuernError => new QuernError('CANCELLED', 'The call was aborted.', { cause: signal.reason })
    if (signal.aborted) throw cancelled()
    const abort = (): void => this.stop(cancelled())
    // One signal often covers many calls at once, which Node would warn of as a leak.
    if (signal instanceof EventTarget) setMaxListeners(Infinity, signal)
    signal.addEventListener('abort', abort)
    this.#unsubscribe = () => signal.removeEventListener('abort', abort)
  }
}
