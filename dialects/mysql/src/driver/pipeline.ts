import type { Client, Packet, QueuedCommand } from './driver-api.js'
import type { Request } from './messages.js'

/** One request, and what reads its reply. */
export interface Step {
  readonly request: Request
  /** Set where the steps behind it are wanted even if it fails. */
  readonly optional?: boolean
  error: unknown
  /** Takes a packet of the reply, and says whether it was the last. Absent where the server gives none. */
  read?(packet: Packet, client: Client): boolean
  /** Told that an earlier step has failed, so that its results are to be dropped. */
  mute?(): void
}

/**
 * Writes requests all at once through the driver's queue, and reads their replies in order. The socket buffers what
 * it cannot yet write while it goes on reading, so neither side can block the other.
 */
export class Pipeline implements QueuedCommand {
  readonly #steps: readonly Step[]
  readonly #done: (error: unknown) => void
  readonly #failedEarly: ((error: unknown) => void) | undefined
  #at = 0
  #error: unknown

  /** `done` gets the first error of a step that is not optional; `failedEarly` too, if replies are still to come. */
  constructor(steps: readonly Step[], done: (error: unknown) => void, failedEarly?: (error: unknown) => void) {
    this.#steps = steps
    this.#done = done
    this.#failedEarly = failedEarly
  }

  execute(packet: Packet | undefined, client: Client): boolean {
    const steps = this.#steps
    if (!packet) this.#write(client)
    else {
      const step = steps[this.#at] as Step
      if (!step.read?.(packet, client)) return false
      this.#at++
      if (step.error !== undefined && !step.optional) this.#fail(step.error)
    }
    while (this.#at < steps.length && steps[this.#at]?.read === undefined) this.#at++
    if (this.#at < steps.length) {
      // Each reply counts its packets from the one of its request.
      if (steps.length > 1) client.sequenceId = 1
      return false
    }
    this.#done(this.#error)
    return true
  }

  onResult(error: Error): void {
    this.#done(error)
  }

  #write(client: Client): void {
    client._resetSequenceId()
    const steps = this.#steps
    if (steps.length === 1) client.writePacket((steps[0] as Step).request)
    else {
      for (const { request } of steps) request.writeHeader(0)
      client.write(Buffer.concat(steps.map(({ request }) => request.buffer)))
    }
  }

  #fail(error: unknown): void {
    const rest = this.#steps.slice(this.#at)
    if (rest.length > 0) this.#failedEarly?.(error)
    if (this.#error !== undefined) return
    this.#error = error
    for (const step of rest) step.mute?.()
  }
}
