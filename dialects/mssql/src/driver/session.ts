import type { ScannedSql, SessionGuard } from '@quern/core/extend'
import { scan, Token } from '@quern/core/extend'
import { lexical } from '../sql/lexical.js'
import { SET_ISOLATION } from '../sql/transactions.js'
import { definesModule, opensWithCall, verbAt } from '../sql/verbs.js'

/** The options that lose rows, cut values, leave statements unrun or uncommitted, or change what quotes mean. */
const ESSENTIALS =
  /\bset\s+(?:\w+\s*,\s*)*(?:rowcount|textsize|implicit_transactions|ansi_defaults|ansi_warnings|arithignore|quoted_identifier|fmtonly|noexec|parseonly)\b/i

/**
 * Guards one connection's settings. T-SQL cannot read them all back, and the protocol's reset would undo `onConnect`
 * too. So a connection whose settings have changed ends with its present use, and the next starts with the driver's.
 */
export class Session implements SessionGuard {
  drifted = false

  /** Looks at a batch before it is sent. What a statement with parameters sets ends with it. */
  sending(batch: string): void {
    this.drifted ||= ESSENTIALS.test(batch) && !definesModule(scan(batch, lexical))
  }

  adopt(): void {
    this.drifted = false
  }

  restore(): void {
    throw new Error('The settings cannot be put back.')
  }

  async save(batches: readonly string[]): Promise<() => void> {
    const kinds = new Set(batches.flatMap((batch) => kindsIn(scan(batch, lexical))))
    return () => {
      this.drifted ||= kinds.has('setting') && kinds.has('work')
    }
  }
}

/** Whether a batch changes a setting of the session, other than the isolation level, which Quern puts back itself. */
export function changesSetting(batch: string): boolean {
  return /\bset\b/i.test(batch) && !batch.startsWith(SET_ISOLATION) && kindsIn(scan(batch, lexical)).includes('setting')
}

/** For each statement of a batch, whether it changes a setting of the session or does something else. */
function kindsIn(sql: ScannedSql): ('setting' | 'work')[] {
  if (definesModule(sql)) return ['work']
  const kinds: ('setting' | 'work')[] = opensWithCall(sql) ? ['work'] : []
  for (let index = 0; index < sql.count; index++) {
    const verb = sql.depth(index) === 0 ? verbAt(sql, index) : ''
    if (verb === '' || verb === ';') continue
    kinds.push(verb === 'use' || (verb === 'set' && setsOption(sql, index)) ? 'setting' : 'work')
  }
  return kinds
}

/** Not `set name = …` of an UPDATE, `set @x = …`, or `on delete set null`. */
function setsOption(sql: ScannedSql, set: number): boolean {
  const assigns = sql.kind(set + 2) === Token.Dot || /^[-+*/%&|^]?\s*=/.test(sql.slice(set + 2, set + 3))
  return !assigns && !['', 'null', 'default'].includes(sql.word(set + 1))
}
