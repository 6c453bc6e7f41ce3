import type { Request } from './requests.js'
import type { COMMANDS, ServerError } from './tokens.js'

/** One thing that the responder does in answer to a request. */
export type Step =
  | {
      /** Names and T-SQL types; as pairs where a name repeats or is empty. */
      readonly columns: Readonly<Record<string, string>> | readonly (readonly [string, string])[]
      /** Read only as fast as the client takes them. Decimals, dates and times are text. */
      readonly rows: Iterable<readonly unknown[]>
      /** Default `select`; another for the rows of an OUTPUT clause. */
      readonly command?: keyof typeof COMMANDS
    }
  /** A statement with no rows. Its command is by default `update`. */
  | { readonly count: number; readonly command?: keyof typeof COMMANDS }
  /** With `rollback`, the server also ends the open transaction. */
  | { readonly error: ServerError; readonly rollback?: boolean }
  /** The statement itself begins or ends a transaction, with no error. */
  | { readonly transaction: 'begin' | 'commit' | 'rollback' }
  /** The values of the request's output parameters, in order. */
  | { readonly outputs: readonly unknown[] }
  /** Waits for the client's ATTENTION. `interrupt` then stops; `finish` carries on as if it came too late. */
  | { readonly onAttention: 'interrupt' | 'finish'; readonly rollback?: boolean }
  /** A token of any other kind, as it goes on the wire. */
  | { readonly bytes: readonly number[] }
  /** Cuts the connection. */
  | { readonly cut: true }

/** The steps that answer a request, or a function that picks them. */
export type Reply =
  Step | readonly Step[] | ((request: Request) => Step | readonly Step[] | Promise<Step | readonly Step[]>)

interface Rule {
  readonly match: string | RegExp
  readonly reply: Reply
  readonly once: boolean
}

/** Picks the reply to each request. `once` rules are tried first, oldest first; then `on` rules, newest first. */
export class Script {
  #rules: Rule[] = []

  add(match: string | RegExp, reply: Reply, once: boolean): void {
    this.#rules.push({ match, reply, once })
  }

  clear(): void {
    this.#rules = []
  }

  async stepsFor(request: Request): Promise<readonly Step[]> {
    const { sql } = request
    const fitting = this.#rules.filter(({ match }) =>
      typeof match === 'string' ? sql.includes(match) : match.test(sql),
    )
    const rule = fitting.find(({ once }) => once) ?? fitting.at(-1)
    if (!rule) return request.kind === 'bulk' ? [{ count: request.values.length, command: 'bulk' }] : []
    if (rule.once) this.#rules.splice(this.#rules.indexOf(rule), 1)
    return [typeof rule.reply === 'function' ? await rule.reply(request) : rule.reply].flat()
  }
}
