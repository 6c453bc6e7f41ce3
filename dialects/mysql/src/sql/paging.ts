import {
  type Paging,
  type PagingSyntax,
  QuernError,
  type ResultColumn,
  type Scalar,
  standardPaging,
  TypedValue,
} from '@quern/core/extend'

/** A LIMIT that leaves nothing out. */
export const EVERY_ROW = '18446744073709551615'
const LONGEST_NAME = 64

/** Paging with LIMIT and OFFSET. */
export const paging: PagingSyntax = {
  nullsClause: false,
  // Given `a is null and id > ?`, MariaDB looks up `a` alone and reads all its rows, and MySQL sorts them.
  seeksByRange: true,
  clause: (rows: Paging) => standardPaging(rows, EVERY_ROW),
  count: (columns, afterWith) => selectFrom(columns, afterWith, 'select count(*) from', ''),
  // A limit on the statement itself would copy all its columns to a temporary table.
  countUpTo: (columns, afterWith) =>
    selectFrom(columns, afterWith, 'select count(*) from (select 1 from', ' limit @quern_most) quern_first'),
  exactKey: (column: string): string => `cast(${column} as char)`,
  captureKey,
}

/** A derived table's columns need distinct names. Only a CTE can rename them on both MySQL and MariaDB. */
function selectFrom(
  columns: readonly string[],
  afterWith: boolean,
  start: string,
  end: string,
): { before: string; after: string } {
  const names = new Set(columns.map((name) => name.toLowerCase()))
  if (names.size === columns.length && columns.every((name) => name.length <= LONGEST_NAME)) {
    return { before: `${start} (`, after: `) quern_page${end}` }
  }
  const list = columns.map((_name, index) => `c${index}`).join(', ')
  return { before: `${afterWith ? ',' : 'with'} quern_page (${list}) as (`, after: `) ${start} quern_page${end}` }
}

function captureKey({ name, type }: ResultColumn, decoded: unknown, text: unknown): Scalar | TypedValue {
  switch (type) {
    case 'datetime':
    case 'timestamp':
      return text as string
    case 'decimal':
      return new TypedValue({ kind: 'decimal' }, String(decoded))
    case 'float':
      // It is compared as the double that it widens to.
      return Math.fround(decoded as number)
    case 'enum':
    case 'set':
    case 'json':
    case 'geometry':
    case 'bit':
      if (typeof decoded === 'boolean') return decoded
      throw new QuernError(
        'UNSUPPORTED',
        `queryKeyset cannot order by "${name}": the type ${type} sorts in one way and compares in another. Cast it.`,
      )
    default:
      return decoded as Scalar
  }
}
