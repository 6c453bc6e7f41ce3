import { scan, Token } from '@quern/core/extend'
import { LRUCache } from 'lru-cache'
import { lexical } from '../sql/lexical.js'
import { inferredValues } from './parameter-types.js'
import { mayChangeUnseen } from './reported.js'

const CACHE = { max: 1000, maxSize: 4_000_000, maxEntrySize: 400_000 }
/** Any other statement, such as FETCH or EXECUTE, can change its columns with nothing that the server would notice. */
const PLANNED = new Set(['select', 'insert', 'update', 'delete', 'merge', 'with', 'values', 'table'])
const TOUCHES_SESSION = /set_config|pg_settings|\binto\s+(?:(?:local|global)\s+)?(?:temp|temporary|pg_temp)\b/i
/** What a table parameter does to keep its timestamps in UTC. It ends with the transaction. */
const OWN_SETTING = "pg_catalog.set_config('TimeZone', 'UTC', true)"

/** What a statement's text says of how to send it. */
export interface Facts {
  /** Whether it may stay prepared. */
  readonly preparable: boolean
  /** Whether it only reads or writes rows: it cannot end a transaction, and leaves the session as it is. */
  readonly ordinary: boolean
  /** The indexes of the values whose types the server infers. */
  readonly inferred: readonly number[]
}

/** Works out each statement's facts once for a database. */
export class StatementFacts {
  readonly #known = new LRUCache<string, Facts>({ ...CACHE, sizeCalculation: (_facts, sql) => sql.length + 1 })

  get(sql: string): Facts {
    let facts = this.#known.get(sql)
    if (facts === undefined) {
      facts = factsOf(sql)
      this.#known.set(sql, facts)
    }
    return facts
  }
}

function factsOf(text: string): Facts {
  const sql = scan(text, lexical)
  let first = 0
  while (sql.kind(first) === Token.Open) first++
  const planned = PLANNED.has(sql.word(first))
  return {
    preparable: planned && !mayChangeUnseen(text),
    ordinary: planned && !TOUCHES_SESSION.test(text.replaceAll(OWN_SETTING, '')),
    inferred: inferredValues(sql),
  }
}
