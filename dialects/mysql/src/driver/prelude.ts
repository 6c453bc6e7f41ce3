import { quote } from '../sql/quote.js'
import type { Step } from './pipeline.js'

/** Makes the step for a statement. `ended` is told as soon as its reply has come. */
type StepMaker = (sql: string, ended?: (failed: boolean) => void) => Step

/** What must reach the server ahead of the next request, and is held back so as to travel with it. */
export class Prelude {
  /** The database in which the next statement must run; none where any will do. */
  database: string | undefined
  readonly #step: StepMaker
  #begin: string[] = []
  readonly #settings: string[] = []
  #autocommit: 'as it was' | 'to turn off' | 'to turn on' = 'as it was'
  /** The database that the server has confirmed. */
  #current: string | undefined

  constructor(step: StepMaker) {
    this.#step = step
  }

  get empty(): boolean {
    return (
      this.#begin.length === 0 && this.#settings.length === 0 && this.#autocommit === 'as it was' && !this.#switches
    )
  }

  /** Whether it holds the start of a transaction. */
  get begins(): boolean {
    return this.#begin.length > 0
  }

  get #switches(): boolean {
    return this.database !== undefined && this.database !== this.#current
  }

  /** Holds one of the statements that open a transaction. */
  defer(sql: string): void {
    this.#begin.push(sql)
  }

  /** Holds a SET, without which nothing may run. */
  set(assignment: string): void {
    this.#settings.push(`set ${assignment}`)
  }

  /**
   * Turns autocommit off until the open transaction has ended. A deadlock ends a transaction, and the statements that
   * have been sent behind it would then each commit.
   */
  suspendAutocommit(isOn: boolean): void {
    if (isOn || this.#autocommit === 'to turn on') this.#autocommit = 'to turn off'
  }

  /** Told that something else has changed the database. */
  lostDatabase(): void {
    this.#current = undefined
  }

  /** Gives up its steps. If a vital one fails, the connection must end. */
  take(inTransaction: boolean): { vital: Step[]; use: Step[] } {
    const statements = [...this.#settings.splice(0), ...guarded(this.#begin.splice(0))]
    if (this.#autocommit === 'to turn off') {
      statements.unshift('set autocommit = 0')
      this.#autocommit = 'to turn on'
    } else if (this.#autocommit === 'to turn on' && !inTransaction) {
      // Never sooner: it would commit a transaction whose own end had failed.
      statements.unshift('set autocommit = 1')
      this.#autocommit = 'as it was'
    }
    const use = this.#switches ? [this.#use(this.database as string)] : []
    return { vital: statements.map((sql) => this.#step(sql)), use }
  }

  #use(database: string): Step {
    return this.#step(`use ${quote(database)}`, (failed) => {
      this.#current = failed ? undefined : database
      // It is not tried again for the ROLLBACK that may follow.
      if (failed) this.database = undefined
    })
  }
}

/** Opens the transaction twice over, so that if one way fails the statement behind still does not commit by itself. */
function guarded(begin: readonly string[]): string[] {
  if (begin.length === 0) return []
  // An isolation level holds for one transaction, and for those chained to it.
  return begin.length === 1 ? ['begin', ...begin] : [...begin, 'rollback and chain no release']
}
