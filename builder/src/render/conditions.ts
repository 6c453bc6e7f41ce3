import type { Condition } from '../clauses.js'
import { writeComparison } from './comparison.js'
import type { Output } from './output.js'
import { writeWanted } from './wanted.js'

/** A longer chain is cut into brackets, because databases limit how deep an expression may be. */
const LONGEST_CHAIN = 100

/** The conditions that narrow anything. */
export function narrowing(conditions: readonly Condition[]): readonly Condition[] {
  return conditions.some(matchesAll) ? conditions.filter((condition) => !matchesAll(condition)) : conditions
}

/** Writes `(a) AND (b)`. */
export function writeChain(out: Output, conditions: readonly Condition[], join: 'AND' | 'OR'): void {
  const step = conditions.length > LONGEST_CHAIN ? Math.ceil(conditions.length / LONGEST_CHAIN) : 1
  for (let index = 0; index < conditions.length; index += step) {
    out.text(index === 0 ? '(' : join === 'AND' ? ') AND (' : ') OR (')
    if (step === 1) write(out, conditions[index] as Condition)
    else writeChain(out, conditions.slice(index, index + step), join)
  }
  out.text(')')
}

function write(out: Output, condition: Condition): void {
  if ('text' in condition) out.clause(condition)
  else if ('word' in condition) writeWanted(out, condition)
  else if ('operator' in condition) writeComparison(out, condition)
  else if ('not' in condition) {
    out.text(condition.orUnknown ? 'CASE WHEN (' : 'NOT (')
    write(out, condition.not)
    out.text(condition.orUnknown ? ') THEN 1 ELSE 0 END = 0' : ')')
  } else {
    const items = narrowing(condition.items)
    if (items.length === 0) out.text('1 = 0')
    else if (items.length === 1) write(out, items[0] as Condition)
    else writeChain(out, items, condition.join)
  }
}

/** An AND of nothing is true, and so is an OR that holds one. */
function matchesAll(condition: Condition): boolean {
  if (!('join' in condition)) return false
  return condition.join === 'AND' ? condition.items.every(matchesAll) : condition.items.some(matchesAll)
}
