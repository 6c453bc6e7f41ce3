import type { Database } from 'quern'
import { afterAll, beforeAll, beforeEach } from 'vitest'
import { recordTsql } from './record-tsql.js'
import { type Flavour, SQL_TYPES, type SqlTypes } from './sql-types.js'
import type { OpenOptions, Store } from './stores.js'
import type { Target } from './target.js'

/** A value for each flavour, or for some of them and a default. */
export type ByFlavour<T> = Record<Flavour, T> | (Partial<Record<Flavour, T>> & { default: T })

/** A suite's own database on one target. `db`, `url` and `open` work inside hooks and tests. */
export class TestDatabase {
  readonly target: Target
  readonly flavour: Flavour
  readonly types: SqlTypes
  readonly #opened: Database[] = []
  #store: Store | undefined

  constructor(target: Target) {
    this.target = target
    this.flavour = target.flavour
    this.types = SQL_TYPES[target.flavour]
    beforeAll(async () => {
      this.#store = await target.createStore()
      this.open()
    })
    afterAll(async () => {
      await Promise.all(this.#opened.map((db) => db.close()))
      await this.#store?.drop()
    })
  }

  /** The suite's Database, with default options. */
  get db(): Database {
    return started(this.#opened[0])
  }

  /** The database's URL, for a bare driver or another process. */
  get url(): string {
    return started(this.#store).url
  }

  /** A further Database on the same data, closed when the suite ends. */
  open(options?: OpenOptions): Database {
    const db = started(this.#store).open(options)
    this.#opened.push(db)
    return db
  }

  /** Whether the target speaks one of these flavours. */
  is(...flavours: Flavour[]): boolean {
    return flavours.includes(this.flavour)
  }

  /** The choice for this flavour. */
  pick<T>(choices: ByFlavour<T>): T {
    return Reflect.get(choices, this.flavour in choices ? this.flavour : 'default')
  }

  /** Runs a script once, before the enclosing suite's tests. */
  schema(script: string): void {
    this.#record(script)
    beforeAll(async () => {
      await this.db.executeScript(script)
    })
  }

  /** Runs a script before each of the enclosing suite's tests. */
  seed(script: string): void {
    this.#record(script)
    beforeEach(async () => {
      await this.db.executeScript(script)
    })
  }

  #record(script: string): void {
    if (this.flavour !== 'mssql') return
    for (const batch of script.split(/^\s*go\s*$/im)) if (batch.trim() !== '') recordTsql(batch)
  }
}

function started<T>(value: T | undefined): T {
  if (value === undefined) throw new Error('The database exists only inside hooks and tests.')
  return value
}
