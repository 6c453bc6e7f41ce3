import {
  type Fragment,
  type Paging,
  type PagingSyntax,
  QuernError,
  type ResultColumn,
  type Scalar,
  TypedValue,
} from '@quern/core/extend'

/** FETCH refuses 0 rows, so a limit of 0 skips more rows than a result can have. */
const PAST_THE_END = 2n ** 62n

const NO_KEY = /^(text|ntext|image|xml|sql_variant|geometry|geography)$/

/** OFFSET and FETCH, counts and keysets. */
export const paging: PagingSyntax = {
  nullsClause: false,

  clause({ limit, offset = 0, ordered }: Paging): Fragment {
    const skip = `${ordered ? '' : 'order by (select null) '}offset @offset rows`
    if (limit === undefined) return { text: skip, params: { offset } }
    const params = limit === 0 ? { offset: PAST_THE_END, limit: 1 } : { offset, limit }
    return { text: `${skip} fetch next @limit rows only`, params }
  },

  count: (columns: readonly string[]) => ({
    before: 'select count_big(*) from (',
    after: `) as ${derivedTable(columns)}`,
  }),

  countUpTo: (columns: readonly string[]) => ({
    before: 'select count_big(*) from (select top (@quern_most) 1 as n from (',
    after: `) as ${derivedTable(columns)}) as quern_first`,
  }),

  // Only datetime2 and datetimeoffset hold more than is decoded, and their text is the same in every language.
  exactKey: (column: string): string => `try_cast(${column} as varchar(50))`,

  captureKey({ name, type }: ResultColumn, decoded: unknown, exact: unknown): Scalar | TypedValue {
    if (NO_KEY.test(type)) {
      const message = `The column ${JSON.stringify(name)} is ${type}, which cannot order a keyset. Cast it in the statement.`
      throw new QuernError('UNSUPPORTED', message)
    }
    // Text is converted to the column's own type. A datetime2 parameter would miss a datetime's 1/300 second.
    if (type === 'datetime2') return exact as string
    if (type === 'datetimeoffset') return inUtc(decoded as Date, exact as string)
    if (decoded instanceof Date) return decoded.toISOString().slice(0, -1)
    // The SQL_ collations sort varchar and nvarchar differently, so the comparison must be in the column's own.
    if (type === 'varchar' || type === 'char')
      return new TypedValue({ kind: 'varchar', narrow: true }, decoded as string)
    return type === 'real' ? Math.fround(decoded as number) : (decoded as Scalar)
  },
}

/** A derived table needs a name for every column, and no name twice. */
function derivedTable(columns: readonly string[]): string {
  return `quern_rows (${columns.map((_, index) => `c${index + 1}`).join(', ')})`
}

/** One text for a moment in any zone, so that keys which the server holds equal are seen to tie. */
function inUtc(moment: Date, exact: string): string {
  const fraction = /\.\d+/.exec(exact)?.[0] ?? ''
  return `${moment.toISOString().slice(0, 19).replace('T', ' ')}${fraction} +00:00`
}
