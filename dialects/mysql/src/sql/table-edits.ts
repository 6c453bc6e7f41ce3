import type { ScannedSql } from '@quern/core/extend'
import type { Edit } from './operands.js'
import { EVERY_ROW } from './paging.js'
import { Holds, type Pair, type TableSite } from './table-sites.js'

/** The most characters of a text that MariaDB can index in a temporary table. */
export const LONGEST_KEY = 240

const MOST_JOINED_LISTS = 4

/** Numbers as they are written. */
const WRITTEN: Readonly<Record<string, string>> = {
  [Holds.integers]: '^(0|-?[1-9][0-9]*)$',
  [Holds.fractions]: '^-?(0|[1-9][0-9]*)([.][0-9]+)?$',
}

/**
 * Keeps a table's numbers from matching text that only starts like them, as 0 does 'abc'. The added test is constant
 * for an operand that is no text, which therefore keeps its exactness and its index.
 */
export function guardNumbers(sql: ScannedSql, { span, operator, pairs }: TableSite): Edit[] {
  const tests = pairs
    .filter(({ column }) => column.holds in WRITTEN)
    .map(({ column, reference, operand }) => {
      const other = sql.slice(...operand)
      const exact =
        reference === undefined || operator.endsWith('in')
          ? `convert(${other} using utf8mb4) regexp '${WRITTEN[column.holds]}'`
          : `${other} ${operator === '<=>' ? '<=>' : '='} concat(${sql.slice(...reference)})`
      return `(coercibility(if(0, ${other}, 0)) = coercibility(0) or ${exact})`
    })
  if (tests.length === 0) return []
  const guard = tests.join(' and ')
  const [start, end] = [sql.start(span[0]), sql.end(span[1])]
  const before = operator === '<>' || operator === 'not in' ? `((${guard}) = 0 or ` : `(${guard} and `
  return [
    [start, start, before],
    [end, end, ')'],
  ]
}

/** MySQL turns each list into a join, and with many of them does not finish. MariaDB takes the hint for a comment. */
export function keepApart(sql: ScannedSql, sites: readonly TableSite[]): Edit[] {
  const lists = sites.filter(({ operator }) => operator.endsWith('in'))
  if (lists.length <= MOST_JOINED_LISTS) return []
  return lists.map(({ span }) => {
    const afterSelect = sql.end(sql.partner(span[1]) + 1)
    return [afterSelect, afterSelect, ' /*+ no_semijoin() */']
  })
}

/** Whether MariaDB would read all of a table's texts for each row that it compares with them. */
export function needsKey(sql: ScannedSql, { table, operator, pairs }: TableSite): boolean {
  const [pair] = pairs
  if (pairs.length !== 1 || pair?.column.holds !== Holds.shortTexts) return false
  if (operator === 'not in') return table.columns.length === 1 || pair.reference !== undefined
  // A bare name may be another table's.
  if (operator !== '=' || pair.reference === undefined || pair.reference[0] === pair.reference[1]) return false
  const words = [1, 2, 3].map((back) => sql.word(table.span[0] - back))
  return words.includes('left') || (words[0] === 'from' && sql.depth(table.span[0]) > 0)
}

/**
 * Gives a table a column that MariaDB can index, which takes a bounded length and the very collation of what it
 * meets. It is one more column, so that the table's own still compares and groups as before, unless a `*` would show it.
 */
export function addKey(sql: ScannedSql, { table, operator, pairs }: TableSite, collation: string): Edit[] {
  const { column, reference } = pairs[0] as Pair
  const key = `convert(left(${column.quoted}, ${LONGEST_KEY}) using ${collation.split('_')[0]}) collate ${collation}`
  const names = table.columns.map(({ quoted }) => quoted)
  const inPlace = reference === undefined || (operator === '=' && showsColumns(sql, table.alias))
  const selected = inPlace ? names.map((name) => (name === column.quoted ? `${key} as ${name}` : name)) : names
  const [start, end] = [sql.start(table.span[0]), sql.end(table.span[1])]
  const edits: Edit[] = [
    [start, start, `(select ${selected.join(', ')}${inPlace ? '' : `, ${key} as quern_key`} from `],
    [end, end, ` as quern_keyed limit ${EVERY_ROW})`],
  ]
  if (inPlace) return edits
  return [...edits, [sql.start(reference[1]), sql.end(reference[1]), 'quern_key']]
}

function showsColumns(sql: ScannedSql, alias: string): boolean {
  for (let token = 0; token < sql.count; token++) {
    if (sql.slice(token) !== '*') continue
    if (/^(select|distinct|,)$/i.test(sql.slice(token - 1))) return true
    if (sql.slice(token - 1) === '.' && sql.name(token - 2).toLowerCase() === alias) return true
  }
  return false
}
