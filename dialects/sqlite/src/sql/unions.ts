import { type ScannedSql, Token } from '@quern/core/extend'

const STARTS = /^(select|values)$/
const ENDS = /^(union|except|intersect|order|limit|returning)$/

/** The two SELECTs beside each UNION, at any depth, as statements of their own. */
export function unionArms(sql: ScannedSql): [left: string, right: string][] {
  const main = sql.word(0) === 'with' ? sql.findTopLevel(['select']) : 0
  const arm = (first: number, last: number): string =>
    (main > 0 && first >= main ? sql.text.slice(0, sql.start(main)) : '') + sql.slice(first, last)
  const arms: [string, string][] = []
  for (let union = 0; union < sql.count; union++) {
    if (sql.word(union) !== 'union') continue
    const depth = sql.depth(union)
    const is = (words: RegExp, token: number): boolean => sql.depth(token) === depth && words.test(sql.word(token))
    let first = union
    while (first > 0 && !is(STARTS, first)) first--
    let end = union + 1
    while (end < sql.count && sql.depth(end) >= depth && sql.kind(end) !== Token.Semicolon && !is(ENDS, end)) end++
    arms.push([arm(first, union - 1), arm(sql.word(union + 1) === 'all' ? union + 2 : union + 1, end - 1)])
  }
  return arms
}
