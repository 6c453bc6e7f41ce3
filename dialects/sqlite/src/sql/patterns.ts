import { type ScannedSql, Token } from '@quern/core/extend'

const STARTS_WILD = /^[%_]/

/** A statement's LIKE patterns, and its text with each hidden from the planner. */
export interface HiddenPatterns {
  readonly sql: string
  /** Their places among the values. */
  readonly positions: readonly number[]
}

/**
 * SQLite prepares a statement again on every run to see whether an index can serve a bound pattern, unless a `+`
 * hides it. `undefined` for a statement with none.
 */
export function hidePatterns(sql: ScannedSql): HiddenPatterns | undefined {
  const positions: number[] = []
  let [text, copied, position] = ['', 0, 0]
  for (let token = 0; token < sql.count; token++) {
    if (sql.kind(token) !== Token.Native) continue
    if (sql.word(token - 1) === 'like') {
      positions.push(position)
      text += `${sql.text.slice(copied, sql.start(token))}+`
      copied = sql.start(token)
    }
    position++
  }
  return positions.length === 0 ? undefined : { sql: text + sql.text.slice(copied), positions }
}

/** Whether no index could serve any of the patterns, so that hiding them loses no plan. */
export function startWild({ positions }: HiddenPatterns, values: readonly unknown[]): boolean {
  return positions.every((at) => typeof values[at] === 'string' && STARTS_WILD.test(values[at]))
}
