import { AsyncLocalStorage } from 'node:async_hooks'

interface Frame {
  readonly key: object
  readonly value: unknown
}

/**
 * Values that follow asynchronous calls, by key. An `AsyncLocalStorage` slows every promise in the process, so it
 * is made on first use, and one serves any number of databases.
 */
export class Ambient {
  #storage: AsyncLocalStorage<readonly Frame[]> | undefined
  readonly #carried: object | undefined

  /** `carried` is the key whose value `carry` keeps. */
  constructor(carried?: object) {
    this.#carried = carried
  }

  /** Runs `work` with a value for the key. A value that it hides stays in `values` while its `live` is true. */
  run<T>(key: object, value: unknown, work: () => T): T {
    if (value === undefined && this.get(key) === undefined) return work()
    this.#storage ??= new AsyncLocalStorage()
    const frames: Frame[] = [{ key, value }]
    for (const frame of this.#storage.getStore() ?? []) {
      if (frame.key !== key || (frame.value as { live?: boolean } | undefined)?.live) frames.push(frame)
    }
    return this.#storage.run(frames, work)
  }

  /** Ties work that is put off to the carried key's present value, whoever calls it later. */
  carry<T>(work: () => T): () => T {
    const key = this.#carried
    if (key === undefined) return work
    const value = this.get(key)
    return () => this.run(key, value, work)
  }

  /** The innermost value for the key. */
  get(key: object): unknown {
    const frames = this.#storage?.getStore()
    if (frames !== undefined) for (const frame of frames) if (frame.key === key) return frame.value
    return undefined
  }

  /** Every value for the key, the innermost first. */
  values(key: object): unknown[] {
    return (this.#storage?.getStore() ?? []).filter((frame) => frame.key === key).map((frame) => frame.value)
  }

  /** Stops following calls, and so stops slowing the process. */
  dispose(): void {
    this.#storage?.disable()
    this.#storage = undefined
  }
}
