import { type ScannedSql, scan, Token } from '@quern/core/extend'
import { LRUCache } from 'lru-cache'
import { lexical } from '../sql/lexical.js'
import { definesModule, opensWithCall, verbAt } from '../sql/verbs.js'

const MOST_STATEMENTS = 1000
const MOST_CHARACTERS = 4_000_000
const WRITES = new Set(['insert', 'update', 'delete', 'merge'])
/** After these, a write's verb is part of another statement: a MERGE's action, a cursor, a key's rule, a grant. */
const NOT_A_STATEMENT = new Set([
  'then',
  'for',
  'on',
  'grant',
  'deny',
  'revoke',
  'inner',
  'outer',
  'left',
  'right',
  'full',
])

/** What a connection needs to know of a text that may write. */
export interface Facts {
  /** Whether it has an INSERT, UPDATE, DELETE or MERGE, whose count the caller may want. */
  readonly counted: boolean
  /** Whether that is its only write, and runs at most once. */
  readonly oneWrite: boolean
  /** A temporary table that it creates and never mentions again. */
  readonly leavesTable: string | undefined
}

/** The facts of a read, of transaction control and of a script's batch. */
export const NO_FACTS: Facts = { counted: false, oneWrite: false, leavesTable: undefined }

/** Works out each statement's facts once. */
export class StatementFacts {
  readonly #known = new LRUCache<string, Facts>({
    max: MOST_STATEMENTS,
    maxSize: MOST_CHARACTERS,
    sizeCalculation: (_facts: Facts, text: string): number => text.length + 1,
  })

  get(text: string): Facts {
    let facts = this.#known.get(text)
    if (facts === undefined) {
      facts = factsOf(scan(text, lexical))
      this.#known.set(text, facts)
    }
    return facts
  }
}

function factsOf(sql: ScannedSql): Facts {
  // Either must stand first in its batch.
  if (definesModule(sql) || opensWithCall(sql)) return NO_FACTS
  let writes = 0
  let repeats = false
  let previous = ''
  const unused = new Map<string, string>()
  for (let index = 0; index < sql.count; index++) {
    const kind = sql.kind(index)
    const name = kind === Token.Word || kind === Token.Quoted ? sql.name(index) : ''
    if (/^#[^#]/.test(name) && !unused.delete(name.toLowerCase()) && isCreated(sql, index, previous)) {
      unused.set(name.toLowerCase(), name)
    }
    const verb = sql.depth(index) === 0 ? verbAt(sql, index) : ''
    if (verb === '' || verb === 'with') continue
    if (WRITES.has(verb) && !NOT_A_STATEMENT.has(sql.word(index - 1)) && sql.kind(index - 1) !== Token.Comma) writes++
    repeats ||= verb === 'while' || verb === 'goto' || (verb === 'exec' && previous !== 'insert')
    previous = verb
  }
  return { counted: writes > 0, oneWrite: writes === 1 && !repeats, leavesTable: [...unused.values()][0] }
}

function isCreated(sql: ScannedSql, index: number, verb: string): boolean {
  return sql.word(index - 1) === (verb === 'create' ? 'table' : 'into') && (verb === 'create' || verb === 'select')
}
